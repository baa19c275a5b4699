package kernels;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntUnaryOperator;

/**
 * Loops whose work grows in step with their turns, one for each way in which the JDK is modelled.
 * The arguments are a kind and the turns. With none, it lists the kinds.
 */
public class Growth {
    private static final int WINDOW = 4;

    record Item(int price) {}

    public static class Step implements IntUnaryOperator {
        @Override
        public int applyAsInt(int given) {
            return given + 1;
        }
    }

    interface Turn {
        long take(int turn) throws Exception;
    }

    interface Use<T> {
        long of(List<T> window) throws Exception;
    }

    /** A list of a few elements, through which a new one passes in each turn. */
    static <T> Turn sliding(java.util.function.IntFunction<T> make, Use<T> use) {
        List<T> window = new ArrayList<>();
        return turn -> {
            window.add(make.apply(turn));
            if (window.size() > WINDOW) {
                window.remove(0);
            }
            return use.of(window);
        };
    }

    static StringBuilder text(int turn) {
        return new StringBuilder().append(turn % 10);
    }

    static Map<String, Turn> kinds(int turns, ExecutorService pool) {
        Map<String, Turn> kinds = new LinkedHashMap<>();
        kinds.put("walk", sliding(Item::new, window -> window.iterator().next().price()));
        kinds.put("copy", sliding(Item::new, window -> List.copyOf(window).get(0).price()));
        kinds.put("copy-texts", sliding(turn -> text(turn), window -> new ArrayList<>(window).toString().length()));
        kinds.put("to-array", sliding(turn -> text(turn), window -> window.toArray().length));
        kinds.put("to-set", sliding(Item::new, window -> new HashSet<>(window).size()));
        kinds.put("print", sliding(turn -> text(turn), window -> window.toString().length()));
        kinds.put("search", sliding(turn -> new Date(turn), window -> window.indexOf(new Date(3))));
        kinds.put("stream", sliding(turn -> text(turn), window -> window.stream().toList().size()));
        kinds.put("sort", sliding(Item::new, window -> {
            window.sort(Comparator.comparingInt(Item::price));
            return window.get(0).price();
        }));

        StringBuilder first = new StringBuilder("0");
        List<StringBuilder> pair = new ArrayList<>(List.of(first, first));
        kinds.put("print-changed", turn -> {
            first.setCharAt(0, (char) ('0' + turn % 10));
            pair.set(1, text(turn));
            return pair.toString().length();
        });
        List<Item> all = new ArrayList<>();
        kinds.put("add-all", sliding(Item::new, window -> all.addAll(window) ? all.get(all.size() - 1).price() : 0));
        List<List<Item>> latest = new ArrayList<>(List.of(List.of(new Item(0))));
        kinds.put("copy-of-copy", turn -> {
            List<Item> next = new ArrayList<>(latest.get(0));
            next.set(0, new Item(turn));
            return latest.set(0, next).get(0).price();
        });
        Map<Item, Item> map = new HashMap<>();
        kinds.put("map", turn -> {
            map.put(new Item(turn), new Item(turn));
            map.remove(new Item(turn - WINDOW));
            return new ArrayList<>(map.values()).size();
        });
        TreeMap<Integer, Item> sorted = new TreeMap<>();
        kinds.put("entries", turn -> {
            sorted.put(turn, new Item(turn));
            return sorted.floorEntry(turn).getValue().price();
        });
        Deque<int[]> queue = new ArrayDeque<>();
        kinds.put("queue", turn -> queue.add(new int[] {turn}) ? queue.poll()[0] : 0);
        StringBuilder log = new StringBuilder();
        kinds.put("builder", turn -> log.append(turn).length());

        int[] numbers = new int[turns];
        VarHandle handle = MethodHandles.arrayElementVarHandle(int[].class);
        kinds.put("handle", turn -> {
            numbers[turn] = turn;
            return (int) handle.getVolatile(numbers, turn);
        });
        kinds.put("bisect", turn -> {
            numbers[turn] = turn;
            return Arrays.binarySearch(numbers, 0, turn + 1, turn);
        });
        byte[] bytes = new byte[turns];
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        kinds.put("buffer", turn -> {
            bytes[turn] = 1;
            return buffer.get(turn);
        });
        AtomicReferenceArray<Item> cells = new AtomicReferenceArray<>(turns);
        kinds.put("atomic", turn -> cells.compareAndSet(turn, null, new Item(turn)) ? cells.get(turn).price() : 0);

        kinds.put("executor", turn -> pool.submit(() -> new Item(turn)).get().price());
        kinds.put("future", turn -> CompletableFuture.completedFuture(turn).thenApply(Item::new).get().price());
        kinds.put("reflection", turn -> (int) Item.class.getDeclaredMethod("price").invoke(new Item(turn)));
        kinds.put("exception", turn -> {
            try {
                return Integer.parseInt("x" + turn);
            } catch (NumberFormatException refusal) {
                return refusal.getMessage().length();
            }
        });
        kinds.put("loaders", turn -> turn % 10 == 0 ? new Loader().step().applyAsInt(turn) : 0);
        return kinds;
    }

    static class Loader extends ClassLoader {
        IntUnaryOperator step() throws Exception {
            try (var file = Growth.class.getResourceAsStream("Growth$Step.class")) {
                byte[] bytes = file.readAllBytes();
                return (IntUnaryOperator) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        int turns = args.length < 2 ? 0 : Integer.parseInt(args[1]);
        ExecutorService pool = Executors.newSingleThreadExecutor();
        Map<String, Turn> kinds = kinds(turns, pool);
        Turn chosen = args.length < 2 ? null : kinds.get(args[0]);
        long sum = 0;
        for (int turn = 0; turn < turns; turn++) {
            sum += chosen.take(turn);
        }
        pool.shutdown();
        System.out.println(chosen == null ? String.join(" ", kinds.keySet()) : sum);
    }
}
