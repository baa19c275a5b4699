package turns;

/**
 * Makes another thread go first, in a way that gives the agent no reason for a stamp: through plain fields. Only the
 * JVM's interpreter is sure to read them again and again.
 */
public class Turns {
    private static boolean mayStart;
    private static boolean isDone;

    public static void elsewhere(Runnable work) {
        mayStart = isDone = false;
        new Thread(() -> {
            while (!mayStart) {}
            // After this call, the thread's stamp is newer than that of the one that waits.
            Thread.yield();
            work.run();
            isDone = true;
        }).start();
        mayStart = true;
        while (!isDone) {}
    }
}
