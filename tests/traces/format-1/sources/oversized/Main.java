package oversized;

/** Runs a method that is too large to trace, and which calls one that is traced. */
public class Main {
    static int step() {
        return 11;
    }

    /** javac copies each finally block, so the nesting makes this too large to take probes. */
    static int huge(int n) {
        try { n++; } finally { try { n++; } finally { try { n++; } finally { try { n++; } finally {
        try { n++; } finally { try { n++; } finally { try { n++; } finally { try { n++; } finally {
        try { n++; } finally { try { n++; } finally { n += step(); } } } } } } } } } }
        return n;
    }

    public static void main(String[] args) {
        int start = step();
        int unrelated = 30;
        System.out.println(huge(start));
        System.out.println(unrelated);
    }
}
