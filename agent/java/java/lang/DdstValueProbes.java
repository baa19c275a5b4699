package java.lang;

import static java.lang.DdstValueToken.*;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * The probes that code has only when values are on. None of them gives an object a number, so the events stay as they are.
 *
 * <p>Those named {@code result} come before the probe for the call's return, and write nothing after a direct one.
 */
public class DdstValueProbes extends DdstCallProbes {
    DdstValueProbes() {}

    @Hidden
    public static void note(int value, DdstLog log) {
        DdstValueLog.putSigned(log, INT, value);
    }

    @Hidden
    public static void note(long value, DdstLog log) {
        DdstValueLog.putLong(log, value);
    }

    @Hidden
    public static void note(float value, DdstLog log) {
        DdstValueLog.put(log, FLOAT | (long) Float.floatToRawIntBits(value) << 8, 5);
    }

    @Hidden
    public static void note(double value, DdstLog log) {
        DdstValueLog.putWide(log, DOUBLE, Double.doubleToRawLongBits(value), 8);
    }

    @Hidden
    @DontInline
    public static void note(Object value, DdstLog log) {
        DdstSnapshots.putReference(value, log, true);
    }

    /** For an instance of a traced class, or null. {@code owner} is the agent's number for that class. */
    @Hidden
    @DontInline
    public static void noteInstance(Object value, DdstLog log, int owner) {
        int number = DdstIdentity.numberInField(value, owner);
        if (number != 0) {
            DdstValueLog.putObject(log, number);
        } else {
            DdstSnapshots.putReference(value, log, true);
        }
    }

    /** For what untraced code has returned, which is mostly new. */
    @Hidden
    @DontInline
    public static void noteResult(Object value, DdstLog log) {
        if (value instanceof String text) {
            DdstValueLog.putText(log, text, false);
        } else {
            DdstSnapshots.putReference(value, log, true);
        }
    }

    /** Straight after the probe that has named the object in the events. */
    @Hidden
    @DontInline
    public static void noteDetails(Object value, DdstLog log) {
        DdstSnapshots.putDetails(value, log);
    }

    @Hidden
    public static void result(int value, DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            noteAside(value, log);
        }
    }

    @Hidden
    @DontInline
    private static void noteAside(int value, DdstLog log) {
        note(value, log);
    }

    @Hidden
    public static void result(long value, DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            note(value, log);
        }
    }

    @Hidden
    public static void result(float value, DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            note(value, log);
        }
    }

    @Hidden
    public static void result(double value, DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            note(value, log);
        }
    }

    @Hidden
    public static void result(Object value, DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            noteResult(value, log);
        }
    }

    @Hidden
    public static void noteNothing(DdstLog log, int method) {
        DdstValueLog.put(log, NO_NOTES | (long) method << 8, 5);
    }

    /** Before a return. Untraced code may tell other threads that a callback is done. */
    @Hidden
    public static void releaseIfCallback(DdstLog log, int position, int frame) {
        if (frame < 0) {
            acquire(log, position);
        }
    }
}
