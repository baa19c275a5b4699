package suite;

class Till {
    int total;

    void add(int price, int count) {
        total += price * count;
    }

    int half() {
        return total / 2 + 1;
    }
}
