package java.lang;

import java.lang.ref.WeakReference;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * Object numbers by identity, for objects that have no field to hold one. It keeps no object alive.
 *
 * <p>An instance is one segment. Look-ups take no lock: one that misses a concurrent insertion goes on to
 * {@link #add}, which does. A segment that fills is replaced by a copy without the collected objects, whose
 * deaths are reported in the trace.
 */
final class DdstWeakTable {
    private static final int SEGMENT_BITS = 6;
    private static final int FIRST_SIZE = 32;
    private static final DdstWeakTable[] SEGMENTS = new DdstWeakTable[1 << SEGMENT_BITS];
    private static final Object[] LOCKS = new Object[1 << SEGMENT_BITS];
    /** Entries that were found lately, by hash. A hit takes so little code that every probe can have a copy of it. */
    private static final Entry[] RECENT = new Entry[1 << 15];

    static {
        for (int i = 0; i < SEGMENTS.length; i++) {
            SEGMENTS[i] = new DdstWeakTable(FIRST_SIZE);
            LOCKS[i] = new Object();
        }
    }

    private static final class Entry extends WeakReference<Object> {
        final int number;

        Entry(Object object, int number) {
            super(object);
            this.number = number;
        }
    }

    /**
     * The entries, in the order in which they were added. Storing them at hashed positions would dirty cards all over
     * an old-generation array, which slows the garbage collector.
     */
    private final Entry[] entries;
    /**
     * An open-addressing table, at most half full. A slot has an object's hash in its high 32 bits, and the position
     * of its entry plus 1 in the low 32.
     */
    private final long[] index;
    private int used;

    private DdstWeakTable(int size) {
        entries = new Entry[size];
        index = new long[2 * size];
    }

    /** The object's number, or 0. */
    @Hidden
    static int find(Object object) {
        int number = findRecent(object);
        return number != 0 ? number : search(object, System.identityHashCode(object));
    }

    /** The object's number if it was found lately, or 0. */
    @Hidden
    static int findRecent(Object object) {
        Entry entry = RECENT[System.identityHashCode(object) & RECENT.length - 1];
        // Not refersTo, which only the optimising compiler inlines.
        return entry != null && entry.get() == object ? entry.number : 0;
    }

    @Hidden
    @DontInline
    private static int search(Object object, int hash) {
        DdstWeakTable segment = SEGMENTS[hash & SEGMENTS.length - 1];
        long[] index = segment.index;
        for (int at = hash >>> SEGMENT_BITS;; at++) {
            long slot = index[at & index.length - 1];
            if ((int) slot == 0) {
                return 0;
            }
            if ((int) (slot >>> 32) == hash) {
                Entry entry = segment.entries[(int) slot - 1];
                if (entry != null && entry.get() == object) {
                    RECENT[hash & RECENT.length - 1] = entry;
                    return entry.number;
                }
            }
        }
    }

    /** The object's number, new if need be; 0 if there is no memory for its entry. */
    @Hidden
    @DontInline
    static int add(Object object, DdstLog log) {
        int hash = System.identityHashCode(object);
        int part = hash & SEGMENTS.length - 1;
        synchronized (LOCKS[part]) {
            int number = search(object, hash);
            try {
                if (number == 0) {
                    if (SEGMENTS[part].used == SEGMENTS[part].entries.length) {
                        SEGMENTS[part] = SEGMENTS[part].withoutDead(log);
                    }
                    number = DdstIdentity.freshNumber(log);
                    SEGMENTS[part].place(hash, new Entry(object, number));
                }
                return number;
            } catch (OutOfMemoryError e) {
                return 0;
            }
        }
    }

    @Hidden
    private DdstWeakTable withoutDead(DdstLog log) {
        int[] dead = new int[used];
        int deaths = 0;
        for (int i = 0; i < used; i++) {
            if (entries[i] != null && entries[i].refersTo(null)) {
                dead[deaths++] = entries[i].number;
                entries[i] = null;
            }
        }
        if (deaths > 0) {
            DdstNative.objectsDied(log.number, DdstProbes.newestStamp(), dead, deaths);
        }
        // Leave room for 1.5 times the live entries. Also keep at least half of the old size, since the program is
        // likely to go on allocating at the same rate.
        int size = Math.max(Math.max(FIRST_SIZE, used / 2), Integer.highestOneBit(3 * (used - deaths) / 2) << 1);
        DdstWeakTable rebuilt = new DdstWeakTable(size);
        for (long slot : index) {
            if (slot != 0 && entries[(int) slot - 1] != null) {
                rebuilt.place((int) (slot >>> 32), entries[(int) slot - 1]);
            }
        }
        return rebuilt;
    }

    @Hidden
    private void place(int hash, Entry entry) {
        int at = hash >>> SEGMENT_BITS;
        while (index[at & index.length - 1] != 0) {
            at++;
        }
        entries[used++] = entry;
        index[at & index.length - 1] = (long) hash << 32 | used;
    }
}
