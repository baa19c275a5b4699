package caller;

/** Compiled with {@code -g:none}. */
class Pair {
    private final int first;
    private int second;

    Pair(int first, int second) {
        this.first = first;
        this.second = second;
    }

    void scaleSecond(int factor) {
        second *= factor;
    }

    int first() {
        return first;
    }

    int second() {
        return second;
    }
}
