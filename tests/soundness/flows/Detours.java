package flows;

import static flows.Main.show;

import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Ways through the JDK that combine facilities, or on which the static type says little. */
public final class Detours {
    private record Holder(List<Integer> list) {}

    private static final class Names extends ArrayList<String> {
        private static final long serialVersionUID = 1;
    }

    private Detours() {}

    public static void keyedByLists() {
        int a = 11;
        Map<List<Integer>, String> map = new HashMap<>();
        map.put(List.of(a), "a");
        show(map.get(List.of(11)));
    }

    public static void setsOfLists() {
        int a = 21;
        Set<List<Integer>> set = new HashSet<>();
        set.add(List.of(a));
        show(set.add(List.of(21)));
        show(set.size());
    }

    public static void accessOrder() {
        String used = "b";
        Map<String, Integer> map = new LinkedHashMap<>(16, 1, true);
        map.put("b", 1);
        map.put("c", 2);
        map.get(used);
        show(map.keySet().iterator().next());
    }

    public static void comparatorsInSets() {
        int sign = 1;
        Set<Integer> set = new TreeSet<>((x, y) -> (x - y) * sign);
        set.add(1);
        set.add(2);
        show(set.iterator().next());
    }

    public static void sharedElements() {
        String a = "d";
        StringBuilder text = new StringBuilder();
        List<StringBuilder> list = new ArrayList<>(List.of(text));
        StringBuilder[] array = list.toArray(new StringBuilder[0]);
        array[0].append(a);
        show(text);
    }

    public static void elementsOfStreams() {
        String a = "e";
        List<String> inner = new ArrayList<>();
        Stream.of(inner).toList().get(0).add(a);
        show(inner.get(0));
    }

    public static void elementsOfOptionals() {
        String a = "f";
        List<String> inner = new ArrayList<>();
        Optional.of(inner).ifPresent(list -> list.add(a));
        show(inner);
    }

    public static void changedByAReference() {
        int a = 31;
        List<StringBuilder> list = List.of(new StringBuilder().append(a).append('g'));
        list.forEach(StringBuilder::reverse);
        show(list.get(0));
    }

    public static void valuesOfEntries() {
        int a = 41;
        Map<String, List<Integer>> map = new HashMap<>(Map.of("h", new ArrayList<>()));
        map.entrySet().iterator().next().getValue().add(a);
        show(map.get("h").get(0));
    }

    public static void copiedEntries() {
        int a = 51;
        Map<String, Integer> map = Map.of("i", a);
        show(new ArrayList<>(map.entrySet()).get(0).getValue());
        show(map.entrySet().stream().map(Map.Entry::getValue).toList().get(0));
    }

    public static void entriesByValue() {
        int a = 61;
        int b = 62;
        List<Map.Entry<String, Integer>> entries = new ArrayList<>(Map.of("j", a, "k", b).entrySet());
        entries.sort(Map.Entry.comparingByValue());
        show(entries.get(0).getKey());
    }

    public static void groupsChangedLater() {
        int a = 71;
        Map<Boolean, List<Integer>> groups = Stream.of(1).collect(Collectors.partitioningBy(x -> x > 0));
        groups.get(true).add(a);
        show(groups);
    }

    public static void setsFromMaps() {
        String a = "l";
        Map<String, Boolean> map = new HashMap<>();
        Collections.newSetFromMap(map).add(a);
        show(map.keySet().iterator().next());
    }

    public static void iterablesFromLambdas() {
        String a = "m";
        List<String> list = List.of(a);
        Iterable<String> iterable = list::iterator;
        show(iterable.iterator().next());
    }

    public static void subclassedLists() {
        String a = "n";
        List<String> list = new Names();
        list.add(a);
        show(list.get(0));
        show(String.join("", list));
        show(list.stream().findAny().get());
    }

    public static void listsInRecords() {
        int a = 81;
        List<Integer> list = new ArrayList<>();
        Holder holder = new Holder(list);
        list.add(a);
        show(holder);
        show(holder.hashCode());
    }

    public static void appendables() throws Exception {
        String a = "o";
        StringWriter text = new StringWriter();
        Appendable out = text;
        out.append("p").append(a);
        show(text);
    }

    public static void charSequences() {
        char a = 'q';
        char[] letters = new char[1];
        CharSequence view = CharBuffer.wrap(letters);
        letters[0] = a;
        show(view.charAt(0));
        show(new StringBuilder(view));
    }

    public static void stackTraces() {
        String a = "r";
        StringWriter text = new StringWriter();
        Error error = new Error(a);
        error.setStackTrace(new StackTraceElement[0]);
        error.printStackTrace(new PrintWriter(text));
        show(text);
    }

    public static void loadedProperties() throws Exception {
        String a = "s";
        Properties properties = new Properties();
        properties.load(new StringReader("key=" + a));
        show(properties.getProperty("key"));
    }

    public static void clonedRows() {
        int a = 91;
        int[][] rows = new int[1][1];
        int[][] copy = rows.clone();
        rows[0][0] = a;
        show(copy[0][0]);
    }

    public static void sortedRows() {
        int a = 101;
        int[] row = {2, 0};
        int[][] rows = {row, {1, 0}};
        Arrays.sort(rows, Comparator.comparingInt(each -> each[0]));
        rows[1][1] = a;
        show(row[1]);
    }

    public static void sortedViews() {
        int a = 111;
        int b = 112;
        Integer[] numbers = {b, a};
        Collections.sort(Arrays.asList(numbers));
        show(numbers[0]);
    }

    public static void atomicsInMaps() {
        int a = 121;
        Map<String, AtomicInteger> map = new ConcurrentHashMap<>();
        map.computeIfAbsent("t", key -> new AtomicInteger()).addAndGet(a);
        show(map.values().stream().mapToInt(AtomicInteger::get).sum());
    }

    public static void localBuilders() {
        String a = "u";
        ThreadLocal<StringBuilder> local = ThreadLocal.withInitial(StringBuilder::new);
        local.get().append(a);
        show(local.get());
    }

    public static void listsFromFutures() {
        int a = 131;
        List<Integer> list = new ArrayList<>();
        CompletableFuture<List<Integer>> future = CompletableFuture.completedFuture(list);
        list.add(a);
        show(future.thenApply(List::toString).join());
    }
}
