package flows;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;

/** The methods that a flow may call: all that reflection finds in these classes, and not those that the models name. */
final class Api {
    private static final String CLASSES = """
        lang: String StringBuilder CharSequence Iterable Comparable ThreadLocal Throwable IllegalStateException
        util: Collection List Set Map Map$Entry Queue Deque Iterator ListIterator Enumeration SortedSet NavigableSet
        util: SortedMap NavigableMap ArrayList LinkedList ArrayDeque Vector Stack HashSet LinkedHashSet TreeSet HashMap
        util: LinkedHashMap TreeMap Hashtable PriorityQueue AbstractMap$SimpleEntry Collections Arrays Objects Optional
        util: OptionalInt Comparator BitSet Date Random StringJoiner StringTokenizer Scanner Spliterator
        util.stream: Stream IntStream BaseStream Collectors
        util.function: Function Predicate Consumer Supplier
        util.regex: Pattern Matcher
        util.concurrent: ArrayBlockingQueue ConcurrentHashMap CopyOnWriteArrayList CopyOnWriteArraySet CompletableFuture
        util.concurrent: Semaphore CountDownLatch
        util.concurrent.atomic: AtomicInteger AtomicReference AtomicReferenceArray AtomicIntegerArray LongAdder
        util.concurrent.locks: ReentrantLock
        util.zip: CRC32
        math: BigInteger
        nio: ByteBuffer CharBuffer
        io: Reader Writer InputStream OutputStream StringReader StringWriter BufferedReader BufferedWriter PrintWriter
        io: ByteArrayInputStream ByteArrayOutputStream DataInputStream DataOutputStream CharArrayReader PushbackReader
        """;

    /** Calls that may wait or never end, that differ from run to run, or that would make a file. */
    private static final Pattern UNFIT = Pattern.compile(String.join("|",
        "\\.(wait|notify|notifyAll|take|await|acquire\\w*|\\w*Async|\\w*Timeout|\\w*Executor|parallel\\w*)\\(",
        "TimeUnit|ArrayBlockingQueue\\.put\\(|Future\\.(get|join)\\(|ConcurrentHashMap\\.\\w+\\(long",
        "\\.(generate|iterate|ints|longs|doubles|findAll|getClass|getStackTrace|printStackTrace)\\(",
        "\\.shuffle\\(java.util.List\\)|\\.(Random|Date)\\(\\)|[pP]robablePrime|BigInteger\\(int,int",
        "\\.(Set|Map)\\.(of|copyOf)|toUnmodifiable(Set|Map)|describeConstable|resolveConstantDesc|\\.toString\\(\\)",
        "PrintWriter\\(java.lang.String|java\\.io\\.File|java\\.nio\\.file"));

    final List<Executable> methods = new ArrayList<>();
    final List<Executable> parts = new ArrayList<>();

    Api() throws ReflectiveOperationException {
        for (String line : CLASSES.strip().split("\n")) {
            String[] words = line.split(":? ");
            for (String name : Arrays.asList(words).subList(1, words.length)) {
                add(Class.forName("java." + words[0] + "." + name), methods);
            }
        }
        methods.add(java.util.Locale.class.getMethod("setDefault", java.util.Locale.class));
        methods.add(java.util.TimeZone.class.getMethod("setDefault", java.util.TimeZone.class));
        add(Parts.class, parts);
    }

    private static void add(Class<?> holder, List<Executable> to) {
        List<Executable> found = new ArrayList<>(List.of(holder.getDeclaredMethods()));
        if (!Modifier.isAbstract(holder.getModifiers())) {
            found.addAll(List.of(holder.getConstructors()));
        }
        found.removeIf(method -> !Modifier.isPublic(method.getModifiers())
            || method.isSynthetic()
            || UNFIT.matcher(method.toString()).find());
        found.sort(Comparator.comparing(Executable::toString));
        to.addAll(found);
    }

    static boolean hasReceiver(Executable method) {
        return method instanceof Method && !Modifier.isStatic(method.getModifiers());
    }

    /** The receiver's type comes first, if there is one. */
    static List<Class<?>> operandTypes(Executable method) {
        List<Class<?>> types = new ArrayList<>(List.of(method.getParameterTypes()));
        if (hasReceiver(method)) {
            types.add(0, method.getDeclaringClass());
        }
        return types;
    }

    static Class<?> resultType(Executable method) {
        return method instanceof Constructor ? method.getDeclaringClass() : ((Method) method).getReturnType();
    }
}
