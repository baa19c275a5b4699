package java.lang;

import static java.lang.DdstToken.*;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Hidden;
import jdk.internal.vm.annotation.Stable;

/**
 * Gives each object a number that no other object of the run has.
 *
 * <p>An instance of a traced class keeps it in a field that the agent adds, unless it is {@code Cloneable}, since a clone
 * would copy the field. Any other object keeps it {@linkplain DdstLeases in its header}, or failing that is in the
 * {@link DdstWeakTable}.
 */
final class DdstIdentity {
    private static final String FIELD = "$ddst";
    private static final int NO_FIELD = -1;
    private static final long NUMBERS = 1L << 32;

    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final AtomicLong NEXT_BATCH = new AtomicLong(1);
    /** The field's offset for each owner; 0 until known. Being stable, it is a constant to the JIT. */
    @Stable
    private static final int[] OFFSETS = new int[1 << 15];
    private static final Types TYPES = new Types();

    private static final class Type {
        final int fieldOffset;
        /**
         * As {@code fieldOffset}, but {@code NO_FIELD} for a {@code Cloneable} class. It is kept here because
         * {@code instanceof Cloneable} searches all of an object's interfaces.
         */
        final int numberOffset;
        /** 0 until the trace needs it. */
        int number;

        Type(Class<?> type, int fieldOffset) {
            this.fieldOffset = fieldOffset;
            numberOffset = Cloneable.class.isAssignableFrom(type) ? NO_FIELD : fieldOffset;
        }
    }

    private static final class Types extends ClassValue<Type> {
        @Override
        protected Type computeValue(Class<?> type) {
            if (type.getClassLoader0() == null || type.isArray() || type.isInterface()) {
                return new Type(type, NO_FIELD);
            }
            // With untraced classes in between, a hierarchy can have the field twice. The topmost one is used.
            int inherited = get(type.getSuperclass()).fieldOffset;
            try {
                return new Type(type, inherited != NO_FIELD ? inherited : (int) UNSAFE.objectFieldOffset(type, FIELD));
            } catch (InternalError noSuchField) {
                return new Type(type, NO_FIELD);
            }
        }
    }

    private DdstIdentity() {}

    /** The fast path: 0 unless the object already has its number in a field at a known place. */
    @Hidden
    static int numberInField(Object object, int owner) {
        int offset = OFFSETS[owner];
        return offset > 0 && object != null ? UNSAFE.getInt(object, offset) : 0;
    }

    /** The fast path for numbering a new object; 0 unless the object has a field for it at a known place. */
    @Hidden
    static int numberNewInstance(Object object, DdstLog log, int owner) {
        int offset = OFFSETS[owner];
        if (offset <= 0 || log.numbersLeft == 0 || object instanceof Cloneable) {
            return 0;
        }
        int number = numberFromBatch(log);
        UNSAFE.putInt(object, offset, number);
        return number;
    }

    /** {@code number} is the object's if the fast path has found it, and otherwise 0. */
    @Hidden
    @DontInline
    static void recordInstance(Object object, int number, DdstLog log, int site, int owner) {
        if (number != 0) {
            log.putValue(site, number);
        } else if (object == null) {
            log.put(NULL);
        } else if ((number = DdstLeases.find(object)) != 0) {
            log.putValue(site, number);
        } else {
            recordUnnumbered(object, log, site, owner);
        }
    }

    @Hidden
    @DontInline
    private static void recordUnnumbered(Object object, DdstLog log, int site, int owner) {
        if (OFFSETS[owner] == 0) {
            findOffset(object, owner);
        }
        int offset = OFFSETS[owner];
        if (offset > 0 && offsetIn(object) > 0) {
            log.putValue(site, numberAt(object, offset, log));
        } else {
            recordObject(object, log, site);
        }
    }

    @Hidden
    private static void findOffset(Object object, int owner) {
        try {
            String name = DdstNative.ownerName(owner);
            int offset = NO_FIELD;
            for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
                if (type.getName().equals(name)) {
                    offset = TYPES.get(type).fieldOffset;
                }
            }
            OFFSETS[owner] = offset;
        } catch (OutOfMemoryError e) {
            // The offset stays unknown, so objects take the slow path until a later try succeeds.
        }
    }

    @Hidden
    @DontInline
    static void recordArray(Object array, int found, DdstLog log, int site) {
        if (array == null) {
            log.put(NULL);
            return;
        }
        int number = found != 0 ? found : numberWithoutField(array, log);
        if (number == 0) {
            log.put(UNKNOWN);
        } else {
            log.putValue(site, number);
        }
    }

    @Hidden
    @DontInline
    static void recordObject(Object object, DdstLog log, int site) {
        if (object == null) {
            log.put(NULL);
            return;
        }
        int number = DdstLeases.find(object);
        if (number == 0) {
            int offset = offsetIn(object);
            number = offset > 0 ? UNSAFE.getInt(object, offset) : findWithoutField(object, log);
            if (number == 0) {
                introduce(object, offset, log, site);
                return;
            }
        }
        log.putValue(site, number);
    }

    @Hidden
    private static void introduce(Object object, int offset, DdstLog log, int site) {
        int number = numberOf(object, offset, log);
        if (number != 0) {
            log.putIntroduction(site, typeOf(object), number);
        } else {
            log.put(UNKNOWN);
        }
    }

    /** The number that an object already has, or 0. */
    @Hidden
    private static int findWithoutField(Object object, DdstLog log) {
        if (DdstHeaders.isUnhashed(DdstHeaders.of(object))) {
            return 0;
        }
        int number = DdstLeases.take(object, log);
        return number != 0 ? number : DdstWeakTable.find(object);
    }

    @Hidden
    private static int numberWithoutField(Object object, DdstLog log) {
        int number = DdstLeases.take(object, log);
        return number != 0 || (number = DdstWeakTable.find(object)) != 0 ? number : DdstWeakTable.add(object, log);
    }

    /** The object's number, or 0. It renews no lease, so events must not name the object by it. */
    @Hidden
    static int existingNumberOf(Object object) {
        int number = DdstLeases.findEvenIfRunOut(object);
        int offset = number != 0 ? 0 : offsetIn(object);
        return offset == 0 ? number : offset > 0 ? UNSAFE.getInt(object, offset) : DdstWeakTable.find(object);
    }

    /** The object's number, new if need be; 0 if there is no memory for that. */
    @Hidden
    static int numberOf(Object object, DdstLog log) {
        return numberOf(object, offsetIn(object), log);
    }

    @Hidden
    private static int numberOf(Object object, int offset, DdstLog log) {
        return offset > 0 ? numberAt(object, offset, log) : offset == 0 ? 0 : numberWithoutField(object, log);
    }

    /** Where the object keeps its number; 0 if there is no memory to find out. */
    @Hidden
    private static int offsetIn(Object object) {
        Class<?> type = object.getClass();
        try {
            return type.getClassLoader0() == null ? NO_FIELD : TYPES.get(type).numberOffset;
        } catch (OutOfMemoryError e) {
            return 0;
        }
    }

    @Hidden
    private static int numberAt(Object object, int offset, DdstLog log) {
        int number = UNSAFE.getInt(object, offset);
        if (number != 0) {
            return number;
        }
        number = freshNumber(log);
        int existing = UNSAFE.compareAndExchangeInt(object, offset, 0, number);
        return existing == 0 ? number : existing;
    }

    @Hidden
    static int freshNumber(DdstLog log) {
        if (log.numbersLeft == 0) {
            int batch = log.nextBatchSize();
            log.nextNumber = (int) reserveNumbers(batch);
            log.numbersLeft = batch;
        }
        return numberFromBatch(log);
    }

    /** Returns the first of so many unused numbers. */
    @Hidden
    static long reserveNumbers(int count) {
        long first = NEXT_BATCH.getAndAdd(count);
        if (first + count > NUMBERS) {
            DdstNative.stopRecording("the run has used more than 4 billion objects");
        }
        return first;
    }

    /** Takes the next number of the thread's batch, which must not be empty. */
    @Hidden
    @ForceInline
    private static int numberFromBatch(DdstLog log) {
        log.numbersLeft--;
        return log.nextNumber++;
    }

    /** The number of the object's type; 0 if there is no memory to declare it. */
    @Hidden
    static int typeOf(Object object) {
        try {
            return object instanceof Field field
                    ? DdstNative.declareType(Field.class.getName(), null, typeNumber(field.getDeclaringClass()), field.getName())
                    : typeNumber(object.getClass());
        } catch (OutOfMemoryError e) {
            return 0;
        }
    }

    @Hidden
    private static int typeNumber(Class<?> type) {
        Type known = TYPES.get(type);
        if (known.number == 0) {
            known.number = DdstNative.declareType(type.getName(), type.getClassLoader0(), 0, null);
        }
        return known.number;
    }

    /** The agent passes every answer of {@code getDeclaredFields} through here. */
    @Hidden
    static Field[] withoutAddedField(Field[] fields) {
        for (int i = 0; i < fields.length; i++) {
            if (FIELD.equals(fields[i].getName())) {
                System.arraycopy(fields, i + 1, fields, i, fields.length - i - 1);
                return Arrays.copyOf(fields, fields.length - 1);
            }
        }
        return fields;
    }
}
