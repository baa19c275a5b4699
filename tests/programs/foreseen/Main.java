package foreseen;

import java.util.concurrent.CountDownLatch;

/** Calls in a row with no other probe between them, so that the trace holds no token for most. The argument is a part. */
public class Main {
    static final int TURNS = 20_000;
    static final int LAST_TURN = 12_345;
    static final CountDownLatch[] GATES = {new CountDownLatch(0), new CountDownLatch(1)};
    static int first;
    static int second;
    static int third;

    interface Step {
        int apply(int value);
    }

    static final class Doubling implements Step {
        public int apply(int value) {
            return value * 2;
        }
    }

    static final class Halving implements Step {
        public int apply(int value) {
            return value / 2;
        }
    }

    public static void main(String[] args) throws InterruptedException {
        switch (args[0]) {
            case "steady" -> steady();
            case "changing" -> changing();
            case "throwing" -> throwing();
            case "long" -> longRow();
            default -> blocking();
        }
    }

    static int divide(int by) {
        return 1_000_000 / by;
    }

    static int wrapped(int by) {
        return divide(by);
    }

    static void steady() {
        for (int turn = 1; turn <= TURNS; turn++) {
            first += wrapped(turn) + wrapped(-turn) + 1;
        }
        System.out.println(first);
    }

    static void changing() {
        Step doubling = new Doubling();
        Step halving = new Halving();
        for (int turn = 0; turn < TURNS; turn++) {
            Step step = turn % 100 < 97 ? doubling : halving;
            first += step.apply(turn) + step.apply(turn);
        }
        System.out.println(first);
    }

    static void throwing() {
        try {
            for (int turn = 1; turn <= TURNS; turn++) {
                first += wrapped(turn);
                second += wrapped(turn - LAST_TURN);
                third += wrapped(turn + 1);
            }
        } catch (ArithmeticException e) {
            System.out.println(first + second + third);
        }
    }

    static void four() {
        wrapped(1);
        wrapped(2);
        wrapped(3);
        third += wrapped(4);
    }

    static void sixteen() {
        four();
        four();
        four();
        four();
    }

    /** More entries and returns in a row than one GAP can count. */
    static void longRow() {
        for (int turn = 0; turn < 100; turn++) {
            sixteen();
            sixteen();
            sixteen();
            sixteen();
        }
        System.out.println(third);
    }

    static int passGate(int turn) throws InterruptedException {
        GATES[turn / LAST_TURN].await();
        return 1;
    }

    static void work() {
        try {
            for (int turn = 1; turn <= TURNS; turn++) {
                first += wrapped(2 * turn);
                second += passGate(turn);
                third += wrapped(3 * turn);
            }
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The JVM ends while a daemon waits in the middle of a turn. */
    static void blocking() throws InterruptedException {
        Thread worker = new Thread(Main::work);
        worker.setDaemon(true);
        worker.start();
        while (worker.getState() != Thread.State.WAITING) {
            Thread.sleep(10);
        }
    }
}
