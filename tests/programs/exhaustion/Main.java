package exhaustion;

import java.util.ArrayList;
import java.util.List;

/** Runs out of stack or heap, recovers and goes on. The argument says how. */
public class Main {
    static final Object LOCK = new Object();
    static int depth;
    Main next;

    static void dive() {
        depth++;
        dive();
    }

    static int catchAtTheBottom(int[] cell) {
        try {
            cell[0]++;
            return catchAtTheBottom(cell);
        } catch (StackOverflowError e) {
            return 1;
        }
    }

    static void diveLocked(Main node) {
        synchronized (LOCK) {
            node.next = new Main();
            diveLocked(node.next);
        }
    }

    static void fillWithArrays() {
        List<long[]> hoard = new ArrayList<>();
        while (true) {
            hoard.add(new long[10_000]);
        }
    }

    static void fillWithObjects() {
        Main head = null;
        while (true) {
            Main node = new Main();
            node.next = head;
            head = node;
        }
    }

    public static void main(String[] args) {
        int before = 20;
        int unrelated = 30;
        // More than once, so that compiled code fails too.
        for (int round = 0; round < 3; round++) {
            try {
                switch (args[0]) {
                    case "stack" -> dive();
                    case "bottom" -> System.out.println("caught " + catchAtTheBottom(new int[1]));
                    case "locked" -> diveLocked(new Main());
                    case "arrays" -> fillWithArrays();
                    case "objects" -> fillWithObjects();
                    default -> throw new IllegalArgumentException(args[0]);
                }
            } catch (StackOverflowError | OutOfMemoryError e) {
                System.out.println("caught " + e.getClass().getSimpleName());
            }
        }
        int after = before + 1;
        System.out.println(after + " " + unrelated + " " + Thread.holdsLock(LOCK));
    }
}
