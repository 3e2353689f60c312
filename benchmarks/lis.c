// Stresses binary search, and a chain of indexes followed backwards (longest increasing subsequence).
#include <inttypes.h>
#include <stdio.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { DAYS = 50000 };

static int64_t lower_bound(const int64_t *sorted, int64_t count, int64_t wanted) {
    int64_t low = 0, high = count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (sorted[middle] < wanted) low = middle + 1;
        else high = middle;
    }
    return low;
}

static int64_t longest_increasing(const int64_t *values, int64_t count, int64_t *chain) {
    static int64_t tails[DAYS], tail_positions[DAYS], previous[DAYS];
    int64_t length = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t place = lower_bound(tails, length, values[i]);
        previous[i] = place > 0 ? tail_positions[place - 1] : -1;
        tails[place] = values[i];
        tail_positions[place] = i;
        if (place == length) length++;
    }
    for (int64_t i = tail_positions[length - 1], at = length; i >= 0; i = previous[i]) chain[--at] = values[i];
    return length;
}

int main(void) {
    static int64_t prices[DAYS], rising[DAYS];
    int64_t lengths = 0, ranks = 0;
    for (int round = 0; round < 100; round++) {
        for (int day = 1; day <= DAYS; day++) prices[day - 1] = day * 4 + random_below(100000);
        int64_t length = longest_increasing(prices, DAYS, rising);
        lengths += length;
        for (int query = 0; query < 20000; query++) ranks += lower_bound(rising, length, random_below(300000));
    }
    printf("lengths %" PRId64 " ranks %" PRId64 "\n", lengths, ranks);
}
