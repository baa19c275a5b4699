package overflow;

/** Overflows the stack, so that some handlers run with no room for their probes. */
public class Main {
    static final Object LOCK = new Object();
    static int depth;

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

    static void diveLocked() {
        synchronized (LOCK) {
            diveLocked();
        }
    }

    public static void main(String[] args) {
        int before = 20;
        int caught = catchAtTheBottom(new int[1]);
        try {
            dive();
        } catch (StackOverflowError e) {
            caught++;
        }
        try {
            diveLocked();
        } catch (StackOverflowError e) {
            caught++;
        }
        System.out.println(before + 1);
        System.out.println(caught + " " + (depth > 0));
    }
}
