package java.lang;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicLong;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * Object numbers by identity, for objects that can hold one neither in a field nor in their header. It keeps no object alive.
 *
 * <p>An instance is one segment. Look-ups take no lock: one that misses a concurrent insertion goes on to
 * {@link #add}, which does. A segment that fills is replaced by a copy without the collected objects, whose
 * deaths are reported in the trace.
 *
 * <p>The table takes only a share of the heap, so that a program still runs in about its own {@code -Xmx}. Beyond that,
 * the oldest entries are <i>spilled</i> to the agent's own memory, where a look-up is slower.
 */
final class DdstWeakTable {
    private static final int SEGMENT_BITS = 6;
    private static final int FIRST_SIZE = 16;
    /** An entry itself, its place in {@code entries}, and two slots of {@code index}. */
    private static final int BYTES_PER_ENTRY = 32 + 4 + 2 * 8;
    private static final long MAX_ENTRIES = Runtime.getRuntime().maxMemory() / 8 / BYTES_PER_ENTRY;
    private static final int MAX_SIZE = powerOfTwo(MAX_ENTRIES >> SEGMENT_BITS, FIRST_SIZE, 1 << 26);
    private static final DdstWeakTable[] SEGMENTS = new DdstWeakTable[1 << SEGMENT_BITS];
    private static final Object[] LOCKS = new Object[1 << SEGMENT_BITS];
    /** Entries that were found lately, by hash. */
    private static final Entry[] RECENT = new Entry[powerOfTwo(MAX_ENTRIES / 4, 1 << 10, 1 << 15)];
    /** How often a segment has spilled. */
    private static final AtomicLong SPILLS = new AtomicLong();

    static {
        for (int i = 0; i < SEGMENTS.length; i++) {
            SEGMENTS[i] = new DdstWeakTable(FIRST_SIZE, false);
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
    private final boolean hasSpilled;
    private int used;

    private DdstWeakTable(int size, boolean hasSpilled) {
        entries = new Entry[size];
        index = new long[2 * size];
        this.hasSpilled = hasSpilled;
    }

    private static int powerOfTwo(long wanted, int least, int most) {
        return Integer.highestOneBit((int) Math.max(least, Math.min(wanted, most)));
    }

    /** The object's number, or 0. */
    @Hidden
    static int find(Object object) {
        if (DdstHeaders.isUnhashed(DdstHeaders.of(object))) {
            return 0;
        }
        int hash = System.identityHashCode(object);
        Entry entry = RECENT[hash & RECENT.length - 1];
        // Not refersTo, which only the optimising compiler inlines.
        return entry != null && entry.get() == object ? entry.number : search(object, hash, true);
    }

    @Hidden
    @DontInline
    private static int search(Object object, int hash, boolean mayBeSpilled) {
        DdstWeakTable segment = SEGMENTS[hash & SEGMENTS.length - 1];
        long[] index = segment.index;
        for (int at = hash >>> SEGMENT_BITS;; at++) {
            long slot = index[at & index.length - 1];
            if ((int) slot == 0) {
                return mayBeSpilled && segment.hasSpilled ? searchSpilled(object, hash) : 0;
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

    @Hidden
    @DontInline
    private static int searchSpilled(Object object, int hash) {
        int number = DdstNative.findSpilled(object, hash);
        try {
            if (number != 0) {
                RECENT[hash & RECENT.length - 1] = new Entry(object, number);
            }
        } catch (OutOfMemoryError e) {
            // The next look-up is only as slow as this one.
        }
        return number;
    }

    /** The object's number, new if need be; 0 if there is no memory for its entry. */
    @Hidden
    @DontInline
    static int add(Object object, DdstLog log) {
        long spills = SPILLS.get();
        boolean wasUnhashed = DdstHeaders.isUnhashed(DdstHeaders.of(object));
        int hash = System.identityHashCode(object);
        int part = hash & SEGMENTS.length - 1;
        synchronized (LOCKS[part]) {
            // Another thread may have added the object meanwhile, and a third may even have spilled it.
            int number = search(object, hash, !wasUnhashed || SPILLS.get() != spills);
            try {
                if (number == 0) {
                    if (SEGMENTS[part].isFull() && (SEGMENTS[part] = SEGMENTS[part].withRoom(log)).isFull()) {
                        return 0;
                    }
                    if ((number = DdstLeases.numberForTable(object, hash, log)) != 0) {
                        SEGMENTS[part].place(hash, new Entry(object, number));
                    }
                }
                return number;
            } catch (OutOfMemoryError e) {
                return 0;
            }
        }
    }

    private boolean isFull() {
        return used == entries.length;
    }

    /** A copy without the entries that are dead or have been spilled. */
    @Hidden
    private DdstWeakTable withRoom(DdstLog log) {
        int live = dropDead(log);
        // Leave room for 1.5 times the live entries. Also keep at least half of the old size, since the program is
        // likely to go on allocating at the same rate.
        int size = powerOfTwo(Math.max(used / 2, 3L * live), FIRST_SIZE, MAX_SIZE);
        int excess = size == MAX_SIZE && live > 3 * size / 4 ? live - size / 2 : 0;
        DdstWeakTable rebuilt = new DdstWeakTable(size, hasSpilled || excess > 0);
        if (excess > 0) {
            SPILLS.incrementAndGet();
        }
        int firstKept = spillOldest(excess, log);
        for (long slot : index) {
            int position = (int) slot - 1;
            if (position >= firstKept && entries[position] != null) {
                rebuilt.place((int) (slot >>> 32), entries[position]);
            }
        }
        return rebuilt;
    }

    /** Reports the objects that have died, and returns the count of the others. */
    @Hidden
    private int dropDead(DdstLog log) {
        int[] dead = new int[used];
        int deaths = 0;
        int live = 0;
        for (int i = 0; i < used; i++) {
            if (entries[i] != null && entries[i].refersTo(null)) {
                dead[deaths++] = entries[i].number;
                entries[i] = null;
            }
            live += entries[i] == null ? 0 : 1;
        }
        if (deaths > 0) {
            DdstNative.objectsDied(log.number, DdstProbes.newestStamp(), dead, deaths);
        }
        return live;
    }

    /**
     * Returns the position after the last entry that was spilled. The entries stay in this segment too, for look-ups
     * that are under way, and in case the stack overflows before the segment is replaced.
     */
    @Hidden
    private int spillOldest(int count, DdstLog log) {
        int position = 0;
        for (int left = count; left > 0; position++) {
            Entry entry = entries[position];
            Object object = entry == null ? null : entry.get();
            if (object != null && !DdstNative.spill(log.number, object, System.identityHashCode(object), entry.number)) {
                break;
            }
            left -= entry == null ? 0 : 1;
        }
        return position;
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
