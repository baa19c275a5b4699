package java.lang;

import static java.lang.DdstValueLog.put;
import static java.lang.DdstValueToken.*;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import jdk.internal.vm.annotation.Hidden;

/**
 * Writes down what a reference stands for: a text, a boxed value, an object's number, or what an object of the JDK holds.
 *
 * <p>It calls methods only of the JDK's own classes that are named here, and only such as look at no element. So none of the
 * program's code runs.
 */
final class DdstSnapshots {
    // What can be said of the objects of a class. For a collection it is the token's tag.
    private static final int NOTHING = 0;
    private static final int ITS_TEXT = -1;
    /** Printing a number takes more than linear time. */
    private static final int MOST_BITS = 3000;

    private static final ClassValue<Integer> SORTS = new Sorts();

    private static final class Sorts extends ClassValue<Integer> {
        @Override
        protected Integer computeValue(Class<?> type) {
            return switch (type.getName()) {
                case "java.math.BigDecimal", "java.math.BigInteger", "java.util.UUID", "java.util.OptionalInt",
                        "java.util.OptionalLong", "java.util.OptionalDouble", "java.io.File", "sun.nio.fs.UnixPath",
                        "java.net.URI", "java.util.Locale", "java.util.regex.Pattern", "java.util.Currency",
                        "java.lang.Class", "java.time.Duration", "java.time.Instant", "java.time.LocalDate",
                        "java.time.LocalDateTime", "java.time.LocalTime", "java.time.MonthDay", "java.time.OffsetDateTime",
                        "java.time.OffsetTime", "java.time.Period", "java.time.Year", "java.time.YearMonth",
                        "java.time.ZonedDateTime", "java.time.ZoneOffset", "java.time.ZoneRegion" -> ITS_TEXT;
                case "java.util.ArrayList", "java.util.LinkedList", "java.util.ArrayDeque", "java.util.Arrays$ArrayList",
                        "java.util.ImmutableCollections$List12", "java.util.ImmutableCollections$ListN",
                        "java.util.Collections$EmptyList", "java.util.Collections$SingletonList", "java.util.Optional" -> LIST;
                case "java.util.HashSet", "java.util.LinkedHashSet", "java.util.ImmutableCollections$Set12",
                        "java.util.ImmutableCollections$SetN", "java.util.Collections$EmptySet",
                        "java.util.Collections$SingletonSet" -> SET;
                case "java.util.HashMap", "java.util.LinkedHashMap", "java.util.TreeMap", "java.util.Collections$EmptyMap",
                        "java.util.concurrent.ConcurrentHashMap", "java.util.ImmutableCollections$Map1",
                        "java.util.ImmutableCollections$MapN", "java.util.Collections$SingletonMap" -> MAP;
                default -> Enum.class.isAssignableFrom(type) ? ITS_TEXT : NOTHING;
            };
        }
    }

    private DdstSnapshots() {}

    /** Loads and initialises what every snapshot needs. */
    static void prepare() {
        sortOf(new int[java.lang.reflect.Array.getLength(new int[0])]);
        jdk.internal.misc.Unsafe.getUnsafe().ensureClassInitialized(DdstValueLog.class);
    }

    /** Printing can load classes, and so run traced code of other agents. It is not done in the midst of a list. */
    @Hidden
    static void putReference(Object value, DdstLog log, boolean mayPrint) {
        if (putByValue(value, log, true)) {
            return;
        }
        int number = DdstIdentity.existingNumberOf(value);
        if (number != 0) {
            DdstValueLog.putObject(log, number);
        } else if (!mayPrint || sortOf(value) != ITS_TEXT || !putPrinted(value, log)) {
            put(log, UNNUMBERED | (long) DdstIdentity.typeOf(value) << 8, 5);
        }
    }

    /** An object is described only when the events introduce it. Replay follows its contents from there. */
    @Hidden
    static void putDetails(Object value, DdstLog log) {
        boolean isNew = log.hasIntroduced;
        log.hasIntroduced = false;
        if (putByValue(value, log, !isNew)) {
            return;
        }
        if (isNew && value.getClass().isArray()) {
            putArray(value, log);
            return;
        }
        int sort = isNew ? sortOf(value) : NOTHING;
        if (sort == NOTHING || !(sort == ITS_TEXT ? putPrinted(value, log) : putCollection(value, sort, log))) {
            put(log, AS_IN_EVENTS, 1);
        }
    }

    /** False unless it is null, a string or a box. */
    @Hidden
    private static boolean putByValue(Object value, DdstLog log, boolean mayComeAgain) {
        if (value instanceof String text) {
            DdstValueLog.putText(log, text, mayComeAgain);
        } else if (value == null) {
            put(log, NULL, 1);
        } else if (value instanceof Number) {
            return putBoxedNumber(value, log);
        } else if (value instanceof Boolean truth) {
            DdstValueProbes.note(truth ? 1 : 0, boxed('Z', log));
        } else if (value instanceof Character character) {
            DdstValueProbes.note(character.charValue(), boxed('C', log));
        } else {
            return false;
        }
        return true;
    }

    @Hidden
    private static boolean putBoxedNumber(Object value, DdstLog log) {
        if (value instanceof Integer number) {
            DdstValueProbes.note(number.intValue(), boxed('I', log));
        } else if (value instanceof Long number) {
            DdstValueProbes.note(number.longValue(), boxed('J', log));
        } else if (value instanceof Double number) {
            DdstValueProbes.note(number.doubleValue(), boxed('D', log));
        } else if (value instanceof Float number) {
            DdstValueProbes.note(number.floatValue(), boxed('F', log));
        } else if (value instanceof Short number) {
            DdstValueProbes.note(number.intValue(), boxed('S', log));
        } else if (value instanceof Byte number) {
            DdstValueProbes.note(number.intValue(), boxed('B', log));
        } else {
            return false;
        }
        return true;
    }

    @Hidden
    private static DdstLog boxed(char letter, DdstLog log) {
        put(log, BOXED | letter << 8, 2);
        return log;
    }

    @Hidden
    private static int sortOf(Object value) {
        try {
            return value.getClass().getClassLoader0() == null ? SORTS.get(value.getClass()) : NOTHING;
        } catch (OutOfMemoryError e) {
            return NOTHING;
        }
    }

    @Hidden
    private static boolean putPrinted(Object value, DdstLog log) {
        String text;
        try {
            text = value instanceof Enum<?> constant ? constant.name() : value instanceof Number && isHuge(value) ? null : value.toString();
        } catch (OutOfMemoryError | RuntimeException e) {
            return false;
        }
        if (text != null) {
            put(log, PRINTED, 1);
            DdstValueLog.putText(log, text, true);
        }
        return text != null;
    }

    @Hidden
    private static boolean isHuge(Object number) {
        return (number instanceof BigDecimal decimal ? decimal.unscaledValue() : (BigInteger) number).bitLength() > MOST_BITS;
    }

    @Hidden
    private static boolean putCollection(Object value, int tag, DdstLog log) {
        Object[] elements;
        try {
            elements = elementsOf(value);
        } catch (OutOfMemoryError | RuntimeException changedByAnotherThread) {
            return false;
        }
        if (elements == null || elements.length > MAX_ELEMENTS) {
            return false;
        }
        put(log, tag | elements.length << 8, 2);
        for (Object element : elements) {
            if (tag == MAP) {
                putReference(((Map.Entry<?, ?>) element).getKey(), log, false);
            }
            putReference(tag == MAP ? ((Map.Entry<?, ?>) element).getValue() : element, log, false);
        }
        return true;
    }

    /** Null if there are too many. */
    @Hidden
    private static Object[] elementsOf(Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.isPresent() ? new Object[] {optional.get()} : new Object[0];
        }
        Collection<?> all = value instanceof Map<?, ?> map ? map.entrySet() : (Collection<?>) value;
        return all.size() > MAX_ELEMENTS ? null : all.toArray();
    }

    @Hidden
    private static void putArray(Object array, DdstLog log) {
        int length = java.lang.reflect.Array.getLength(array);
        DdstValueLog.putWide(log, ARRAY, DdstIdentity.typeOf(array) | (long) length << 32, 8);
        for (int i = 0; i < length && i < MAX_ELEMENTS; i++) {
            if (array instanceof Object[] objects) {
                putReference(objects[i], log, false);
            } else if (array instanceof long[] longs) {
                DdstValueProbes.note(longs[i], log);
            } else if (array instanceof double[] doubles) {
                DdstValueProbes.note(doubles[i], log);
            } else if (array instanceof float[] floats) {
                DdstValueProbes.note(floats[i], log);
            } else {
                DdstValueProbes.note(intAt(array, i), log);
            }
        }
    }

    @Hidden
    private static int intAt(Object array, int i) {
        return array instanceof byte[] bytes ? bytes[i]
                : array instanceof char[] characters ? characters[i]
                : array instanceof int[] ints ? ints[i]
                : array instanceof short[] shorts ? shorts[i]
                : ((boolean[]) array)[i] ? 1 : 0;
    }
}
