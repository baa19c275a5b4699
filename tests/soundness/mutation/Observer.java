package mutation;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Watches one run of a rewritten flow, in which one constant may be changed. */
public final class Observer {
    /** What a run did. {@code outputs} is by place, in their order; {@code constants} are the sites that ran. */
    record Run(long path, Throwable thrown, Map<String, String> outputs, Set<Integer> constants) {}

    static final int NO_SITE = -1;
    private static final int MOST_STEPS = 100_000;
    private static final List<String> PLACES = new ArrayList<>();
    private static final ByteArrayOutputStream PRINTED = new ByteArrayOutputStream();

    private static Thread main;
    private static int changedSite;
    private static int change;
    private static int steps;
    private static long mainPath;
    /** Other threads interleave freely, so only how often they took each step counts. */
    private static long otherPaths;
    private static Map<String, String> outputs;
    private static Set<Integer> constants;

    private Observer() {}

    static synchronized int newSite(String place) {
        PLACES.add(place);
        return PLACES.size() - 1;
    }

    static synchronized String place(int site) {
        return PLACES.get(site);
    }

    static Run run(Method flow, int site, int amount) throws IllegalAccessException {
        synchronized (Observer.class) {
            main = Thread.currentThread();
            changedSite = site;
            change = amount;
            mainPath = otherPaths = steps = 0;
            outputs = new LinkedHashMap<>();
            constants = new TreeSet<>();
            PRINTED.reset();
            System.setOut(new PrintStream(PRINTED));
        }
        Throwable thrown = null;
        try {
            flow.invoke(null);
        } catch (InvocationTargetException wrapper) {
            thrown = wrapper.getCause();
        }
        synchronized (Observer.class) {
            return new Run(mainPath ^ otherPaths, thrown, outputs, constants);
        }
    }

    public static synchronized void step(int site) {
        if (++steps == MOST_STEPS) {
            throw new IllegalStateException("the mutant runs away");
        }
        long mixed = Long.rotateLeft((site + 1) * 0x9E3779B97F4A7C15L, 29) * 0xBF58476D1CE4E5B9L;
        if (Thread.currentThread() == main) {
            mainPath = mainPath * 1_000_003 + mixed;
        } else {
            otherPaths += mixed;
        }
    }

    public static synchronized void printed(int site) {
        if (outputs.put(place(site), PRINTED.toString()) != null) {
            throw new IllegalStateException(place(site) + " shows more than one value");
        }
        PRINTED.reset();
    }

    private static synchronized int changeAt(int site) {
        constants.add(site);
        return site == changedSite ? change : 0;
    }

    public static int constant(int value, int site) {
        return value + changeAt(site);
    }

    public static long constant(long value, int site) {
        return value + changeAt(site);
    }

    public static double constant(double value, int site) {
        return value + changeAt(site);
    }

    /** The changed string sorts before or after the others, by the change's sign. */
    public static String constant(String value, int site) {
        int amount = changeAt(site);
        return amount == 0 ? value : (amount < 0 ? "1" : "z").repeat(1 + Math.abs(amount) % 3) + value;
    }
}
