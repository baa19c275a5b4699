package workbench;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Counts the lines that a test executes, notes which they are, and stops a test that executes too many. */
public final class Steps {
    static final class TooMany extends Error {
        private static final long serialVersionUID = 1;
    }

    /** "FILE:LINE" for each number that {@link #take} gets. */
    static final List<String> PLACES = new ArrayList<>();
    static final BitSet COVERED = new BitSet();
    static long count;
    static long limit;

    private Steps() {}

    /** {@link CountingLoader} puts a call of this at the start of every line. */
    public static void take(int place) {
        COVERED.set(place);
        if (++count > limit) {
            throw new TooMany();
        }
    }

    static void reset() {
        COVERED.clear();
        count = 0;
    }
}
