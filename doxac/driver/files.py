"""Handing files to a tool in a scratch folder, and taking its results back."""

import os


def read_file(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def write_files(folder: str, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        path = os.path.join(folder, name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb") as file:
            file.write(data)
