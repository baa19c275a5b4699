package remarked;

/** Where one slice for each statement, as in the paper on edge marking, is not enough. */
public class Main {
    int value;

    void set(int given) {
        value = given;
    }

    static int descend(int depth, int carried) {
        int kept = carried;
        if (depth > 0) {
            int below = 50;
            descend(depth - 1, below);
        }
        return kept;
    }

    static void show(int depth, int shown) {
        System.out.println(depth == 0 ? shown : shown + inner(depth));
    }

    static int inner(int depth) {
        int hidden = 9;
        show(depth - 1, hidden);
        return 0;
    }

    public static void main(String[] args) {
        Main first = new Main();
        Main second = new Main();
        int one = 1;
        int two = 2;
        first.set(one);
        second.set(two);
        int ofFirst = first.value;

        int above = 40;
        int returned = descend(1, above);

        int source = 0;
        for (int turn = 0; turn < 2; turn++) {
            int copy = source;
            source = turn + 1;
        }

        int rare = 7;
        int sum = 0;
        for (int turn = 0; turn < 200_000; turn++) sum += turn == 3 ? rare : 1;

        try {
            int failed = one / (two - 2);
        } catch (ArithmeticException expected) {
            two = 0;
        }

        int outermost = 8;
        show(1, outermost);
    }
}
