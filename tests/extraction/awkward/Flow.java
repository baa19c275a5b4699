package awkward;

import java.io.EOFException;
import java.io.IOException;
import java.util.function.IntSupplier;

/** Jumps and exceptions that no value depends on, and what the compiler's flow analysis demands. */
final class Flow {
    private static int count;
    private static int closed;

    private Flow() {}

    static void run(int zero) throws Exception {
        jumps(zero);
        exceptions(zero);
        assignments(zero);
        results(zero);
    }

    @SuppressWarnings("fallthrough")
    static void jumps(int zero) {
        int sum = 0;
        int other = 0;
        rows:
        for (int row = zero; ; row++) {
            for (int column = 0; column < 4; column++) {
                if (column > row) continue rows;
                else if (row == 3) break rows;
                else other++;
                switch (column) {
                    case 0:
                        int shared;
                        other += 2;
                    case 1:
                        shared = 3;
                        sum += shared;
                        break;
                    default:
                        other--;
                }
            }
        }
        System.out.println("jumps " + sum);
        int side = 0;
        if (zero == 0)
            if (sum < 0) side = 1;
            else other = 2;
        else side = 3;
        System.out.println("dangling " + side);
        addUnless(true);
        addUnless(false);
        System.out.println("left " + count);
    }

    static void addUnless(boolean skips) {
        if (skips) {
            return;
        }
        count += 10;
    }

    static void exceptions(int zero) throws Exception {
        int reached = 0;
        for (int turn = 0; turn < 4; turn++) {
            try {
                failOn(turn);
                int unused = 6 / (turn - 2);
                reached++;
            } catch (IOException | ArithmeticException failure) {
                continue;
            }
        }
        System.out.println("skipped " + reached);
        int tried = 0;
        try {
            tried = 5 + zero;
            failOn(0);
        } catch (IOException failure) {
            tried = -1;
        }
        System.out.println("checked " + tried);
        try (AutoCloseable resource = () -> closed += 7) {
            count = resource.hashCode() * 0;
        }
        System.out.println("closed " + closed);
        System.out.println("overruled " + overruled(zero));
        try {
            rethrow();
        } catch (EOFException failure) {
            System.out.println("rethrown " + failure.getMessage());
        }
    }

    static void rethrow() throws EOFException {
        try {
            count++;
            throw new EOFException("early");
        } catch (IOException failure) {
            throw failure;
        }
    }

    static void failOn(int turn) throws IOException {
        if (turn == 1) {
            throw new IOException();
        }
    }

    @SuppressWarnings("finally")
    static int overruled(int zero) {
        try {
            return 1 / zero;
        } finally {
            return 2;
        }
    }

    static void assignments(int zero) {
        int plain;
        final int fixed;
        int captured;
        if (zero == 0) {
            plain = 1;
            fixed = 2;
            captured = 3;
        } else if (zero == 1) {
            plain = 4;
            fixed = 5;
            captured = 6;
        } else {
            throw new IllegalArgumentException();
        }
        final int constant = 7;
        var inferred = "text";
        IntSupplier later = () -> {
            if (captured > 5) {
                return inferred.length();
            }
            return captured + constant;
        };
        System.out.println("assigned " + (plain + fixed + later.getAsInt()));
        Object given = zero == 0 ? "word" : 1;
        if (!(given instanceof String word)) {
            return;
        }
        System.out.println("bound " + word.length());
    }

    static void results(int zero) {
        int chosen = switch (zero) {
            case 0 -> {
                int base = endless(zero);
                yield base + 1;
            }
            case 1 -> neverCalled(zero).length;
            default -> throw new IllegalStateException();
        };
        System.out.println("chosen " + chosen);
    }

    static int endless(int from) {
        while (true) {
            if (++from > 3) {
                return from;
            }
        }
    }

    static int[] neverCalled(int size) {
        try {
            return new int[size];
        } catch (RuntimeException failure) {
            throw new IllegalStateException(failure);
        }
    }
}
