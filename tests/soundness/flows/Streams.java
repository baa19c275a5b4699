package flows;

import static flows.Main.show;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Streams, optionals and composed functions. */
public final class Streams {
    private Streams() {}

    public static void mapping() {
        int a = 11;
        int factor = 2;
        List<Integer> list = Stream.of(a, 12).map(x -> x * factor).toList();
        show(list.get(0));
    }

    public static void untracedFunctions() {
        String a = "a";
        show(Stream.of(a, "b").map(String::toUpperCase).findFirst().get());
        show(List.of(a).stream().mapToInt(String::length).sum());
    }

    public static void untracedFilters() {
        String a = "";
        show(Stream.of(a, "c").filter(Predicate.not(String::isEmpty)).findFirst().get());
    }

    public static void boundFilters() {
        String a = "d";
        Set<String> wanted = new HashSet<>();
        wanted.add(a);
        show(Stream.of("d", "e").filter(wanted::contains).count());
    }

    public static void ranges() {
        int from = 2;
        int to = 5;
        show(IntStream.range(from, to).sum());
        show(IntStream.rangeClosed(from, to).boxed().toList().get(0));
    }

    public static void slicing() {
        long skipped = 2L;
        long kept = 2L;
        show(Stream.of(1, 2, 3, 4, 5).skip(skipped).limit(kept).toList());
    }

    public static void sorting() {
        int a = 21;
        int b = 22;
        show(Stream.of(b, a).sorted().findFirst().get());
        show(Stream.of(a, b).max(Comparator.naturalOrder()).get());
    }

    public static void distinct() {
        int a = 31;
        int b = 31;
        show(Stream.of(a, b).distinct().count());
    }

    public static void reducing() {
        int start = 41;
        int a = 42;
        show(Stream.of(a, 43).reduce(start, Integer::sum));
        show(IntStream.of(a, 44).reduce(start, (x, y) -> x * y));
    }

    public static void joining() {
        String a = "f";
        String glue = ",";
        show(Stream.of(a, "g").collect(Collectors.joining(glue)));
    }

    public static void grouping() {
        String a = "hh";
        Map<Integer, List<String>> groups = Stream.of(a, "i").collect(Collectors.groupingBy(String::length));
        show(groups.get(2));
    }

    public static void collectingToMaps() {
        String a = "j";
        int step = 51;
        Map<String, Integer> map = Stream.of(a).collect(Collectors.toMap(x -> x, x -> x.length() + step));
        show(map.get("j"));
    }

    public static void collectingInto() {
        String a = "k";
        List<String> target = new ArrayList<>();
        Stream.of(a).collect(Collectors.toCollection(() -> target));
        show(target.get(0));
    }

    public static void collectingByParts() {
        String a = "l";
        StringBuilder text = Stream.of(a).collect(StringBuilder::new, StringBuilder::append, StringBuilder::append);
        show(text);
    }

    public static void flattening() {
        int a = 61;
        List<List<Integer>> rows = List.of(List.of(a), List.of(62));
        show(rows.stream().flatMap(List::stream).findFirst().get());
        show(rows.stream().flatMap(row -> row.stream()).mapToInt(x -> x).sum());
    }

    public static void iterating() {
        int seed = 71;
        int step = 72;
        show(Stream.iterate(seed, x -> x + step).limit(3).toList().get(2));
    }

    public static void concatenating() {
        String a = "m";
        show(Stream.concat(Stream.of("n"), Stream.of(a)).toList().get(1));
    }

    public static void building() {
        String a = "o";
        Stream.Builder<String> builder = Stream.builder();
        builder.add(a);
        show(builder.build().findFirst().get());
    }

    public static void lateBinding() {
        int a = 81;
        List<Integer> list = new ArrayList<>();
        Stream<Integer> stream = list.stream();
        list.add(a);
        show(stream.toList());
    }

    public static void arrays() {
        int a = 91;
        int[] numbers = {a, 92};
        show(Arrays.stream(numbers).map(x -> x + 1).toArray()[0]);
        show(Arrays.stream(numbers).summaryStatistics().getMin());
        show(Arrays.stream(numbers).max().getAsInt());
    }

    public static void characters() {
        String a = "p";
        show(a.chars().sum());
    }

    public static void spliterators() {
        String a = "q";
        show(StreamSupport.stream(List.of(a).spliterator(), false).iterator().next());
    }

    public static void matching() {
        int a = 101;
        int bound = 101;
        show(Stream.of(a).anyMatch(x -> x >= bound));
        show(Stream.of(a).allMatch(Predicate.isEqual(bound)));
    }

    public static void optionals() {
        String a = "r";
        String otherwise = "s";
        show(Optional.of(a).map(x -> x + "!").orElse(otherwise));
        show(Optional.<String>empty().orElse(otherwise));
        show(Optional.<String>empty().or(() -> Optional.of(a)).get());
        show(Optional.of(a).flatMap(x -> Optional.of(x.length())).get());
    }

    public static void composing() {
        int a = 111;
        int step = 112;
        Function<Integer, Integer> add = x -> x + step;
        show(add.andThen(Integer::toHexString).apply(a));
        show(Function.identity().apply(a));
    }

    public static void comparing() {
        String a = "t";
        String b = "t";
        Comparator<String> order = Comparator.comparing(String::length);
        show(order.thenComparing(Comparator.reverseOrder()).compare(a, b));
    }

    public static void boundReferences() {
        String a = "u";
        StringBuilder text = new StringBuilder();
        Consumer<String> sink = text::append;
        Supplier<String> source = text::toString;
        sink.accept(a);
        show(source.get());
    }

    public static void unboundReferences() {
        String a = "v";
        List<String> list = new ArrayList<>();
        BiConsumer<List<String>, String> adder = List::add;
        adder.accept(list, a);
        show(list.get(0));
    }
}
