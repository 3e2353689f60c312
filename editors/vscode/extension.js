// Starts `doxac lsp` for Doxa files. Everything but highlighting comes from that server.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function activate() {
  const command = vscode.workspace.getConfiguration("doxa").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "doxa" }));
  client = new LanguageClient("doxa", "Doxa", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Could not start "${command} lsp". Install doxac, or set doxa.path to where it is.`,
    );
  }
}

function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}

module.exports = { activate, deactivate };
