package java.lang;

import java.lang.ref.WeakReference;
import java.util.Iterator;
import java.util.concurrent.ConcurrentHashMap;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/** Finds the log of the running thread, virtual or not, faster than a {@code ThreadLocal} would. */
final class DdstThreads {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    /** Read directly, because a subclass may override {@code getId} with traced code. */
    private static final long THREAD_ID = UNSAFE.objectFieldOffset(Thread.class, "tid");
    /** The thread that started the JVM has a log that is a constant to the JIT, which spares it a chain of loads. */
    private static final long FIRST_ID = UNSAFE.getLong(Thread.currentThread(), THREAD_ID);
    private static final DdstLog FIRST = new DdstLog(FIRST_ID);
    private static final int CACHE_SIZE = 4096;
    private static final DdstLog[] CACHE = new DdstLog[CACHE_SIZE];
    private static final ConcurrentHashMap<Long, Registration> ALL = new ConcurrentHashMap<>();
    private static volatile int nextSweepAt = 64;

    private static final class Registration extends WeakReference<Thread> {
        final DdstLog log;

        Registration(Thread thread, DdstLog log) {
            super(thread);
            this.log = log;
        }
    }

    private DdstThreads() {}

    /** Loads all that another thread's first probe needs. Loading it then could call a traced class file transformer. */
    static void prepare() {
        ALL.put(FIRST_ID, new Registration(Thread.currentThread(), FIRST));
        find(FIRST_ID);
        closeEndedThreads();
    }

    @Hidden
    static DdstLog current() {
        long id = UNSAFE.getLong(Thread.currentThread(), THREAD_ID);
        return id == FIRST_ID ? FIRST : cached(id);
    }

    @Hidden
    private static DdstLog cached(long id) {
        DdstLog log = CACHE[(int) id & CACHE_SIZE - 1];
        return log != null && log.javaThreadId == id ? log : find(id);
    }

    @Hidden
    @DontInline
    private static DdstLog find(long id) {
        Registration known = ALL.get(id);
        if (known == null) {
            if (ALL.size() >= nextSweepAt) {
                closeEndedThreads();
            }
            known = new Registration(Thread.currentThread(), new DdstLog(id));
            ALL.put(id, known);
        }
        CACHE[(int) id & CACHE_SIZE - 1] = known.log;
        return known.log;
    }

    @Hidden
    private static void closeEndedThreads() {
        nextSweepAt = Integer.MAX_VALUE;
        for (Iterator<Registration> all = ALL.values().iterator(); all.hasNext();) {
            Registration registration = all.next();
            Thread thread = registration.get();
            if (thread == null || !thread.isAlive()) {
                all.remove();
                DdstNative.closeThread(registration.log.number);
            }
        }
        nextSweepAt = 2 * ALL.size() + 64;
    }
}
