package flows;

import static flows.Main.show;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Maps, sets and their views. */
public final class Maps {
    private record Key(int number) {}

    private Maps() {}

    public static void valuesStayApart() {
        String a = "a";
        String b = "b"; // apart
        String key = "one";
        Map<String, String> map = new HashMap<>();
        map.put(key, a);
        map.put("two", b);
        show(map.get("one"));
    }

    public static void copiesStayApart() {
        String a = "c";
        String b = "d"; // apart
        Map<Integer, String> map = new TreeMap<>();
        map.put(100, a);
        map.put(5000, b);
        show(new HashMap<>(map).get(100));
    }

    public static void literals() {
        String key = "e";
        String a = "f";
        Map<String, String> map = Map.of(key, a);
        show(map.get("e"));
        show(map.containsKey("e"));
    }

    public static void fromEntries() {
        String key = "g";
        String a = "h";
        Map<String, String> map = Map.ofEntries(Map.entry(key, a));
        show(map.get("g"));
        show(Map.copyOf(map).get("g"));
    }

    public static void defaults() {
        String key = "i";
        String otherwise = "j";
        Map<String, String> map = new HashMap<>();
        map.put(key, "k");
        show(map.getOrDefault("i", otherwise));
        show(map.getOrDefault("none", otherwise));
    }

    public static void collidingKeys() {
        int a = 11;
        int b = 11;
        Map<Integer, String> map = new HashMap<>();
        map.put(a, "l");
        show(map.putIfAbsent(b, "m"));
        show(map.size());
    }

    public static void removal() {
        String key = "n";
        String gone = new String("n");
        Map<String, String> map = new HashMap<>();
        map.put(key, "o");
        map.remove(gone);
        show(map.get("n"));
        show(map.isEmpty());
    }

    public static void merging() {
        int a = 21;
        int b = 22;
        Map<String, Integer> map = new HashMap<>();
        map.merge("p", a, Integer::sum);
        map.merge("p", b, Integer::sum);
        show(map.get("p"));
    }

    public static void computing() {
        int a = 31;
        int step = 32;
        Map<String, Integer> map = new ConcurrentHashMap<>();
        map.computeIfAbsent("q", key -> a);
        map.compute("q", (key, old) -> old + step);
        show(map.get("q"));
    }

    public static void computingFromKeys() {
        String key = "qq";
        Map<String, Integer> map = new HashMap<>();
        show(map.computeIfAbsent(key, String::length));
    }

    public static void multimap() {
        int a = 41;
        Map<String, List<Integer>> map = new HashMap<>();
        map.computeIfAbsent("r", key -> new ArrayList<>()).add(a);
        show(map.get("r").get(0));
        show(map);
    }

    public static void entries() {
        String key = "s";
        int a = 51;
        int step = 52;
        Map<String, Integer> map = new LinkedHashMap<>();
        map.put(key, a);
        for (Map.Entry<String, Integer> entry : map.entrySet()) {
            show(entry.getKey());
            entry.setValue(entry.getValue() + step);
        }
        show(map.get("s"));
    }

    public static void views() {
        String key = "t";
        String a = "u";
        Map<String, String> map = new HashMap<>();
        Collection<String> values = map.values();
        Set<String> keys = map.keySet();
        map.put(key, a);
        show(values.iterator().next());
        show(new ArrayList<>(keys).get(0));
    }

    public static void removalThroughAView() {
        String gone = "v";
        Map<String, String> map = new HashMap<>(Map.of("v", "w"));
        map.keySet().remove(gone);
        show(map.size());
    }

    public static void sortedKeys() {
        int a = 61;
        int b = 62;
        TreeMap<Integer, String> map = new TreeMap<>();
        map.put(a, "x");
        map.put(b, "y");
        show(map.firstKey());
        show(map.firstEntry().getValue());
        show(map.values().iterator().next());
    }

    public static void ranges() {
        int bound = 72;
        int a = 71;
        NavigableMap<Integer, String> map = new TreeMap<>();
        map.put(a, "A");
        map.put(75, "B");
        show(map.headMap(bound).size());
        show(map.ceilingKey(bound));
    }

    public static void sortedAsMaps() {
        int a = 1;
        int b = 2;
        Map<Integer, String> map = new TreeMap<>();
        map.put(a, "C");
        map.put(b, "D");
        show(map.values().iterator().next());
    }

    public static void replacing() {
        int a = 81;
        int expected = 81;
        int b = 82;
        Map<String, Integer> map = new HashMap<>(Map.of("E", a));
        map.replace("E", expected, b);
        map.replaceAll((key, old) -> old * 2);
        show(map.get("E"));
    }

    public static void visiting() {
        int a = 91;
        int[] sum = {0};
        Map.of("F", a).forEach((key, value) -> sum[0] += value);
        show(sum[0]);
    }

    public static void tracedKeys() {
        int a = 101;
        int b = 101;
        Map<Key, String> map = new HashMap<>();
        map.put(new Key(a), "G");
        show(map.get(new Key(b)));
    }

    public static void enumKeys() {
        String a = "H";
        Map<TimeUnit, String> map = new EnumMap<>(TimeUnit.class);
        map.put(TimeUnit.DAYS, a);
        show(map.get(TimeUnit.DAYS));
    }

    public static void enumSets() {
        int which = 1;
        Set<TimeUnit> set = EnumSet.of(TimeUnit.values()[which]);
        show(set.contains(TimeUnit.MICROSECONDS));
        show(set.iterator().next());
        show(new ArrayList<>(set).get(0));
    }

    public static void properties() {
        String a = "I";
        Properties defaults = new Properties();
        Properties properties = new Properties(defaults);
        defaults.setProperty("J", a);
        show(properties.getProperty("J"));
    }

    public static void systemProperties() {
        String a = "II";
        System.setProperty("flows.value", a);
        show(System.getProperty("flows.value"));
    }

    public static void duplicates() {
        int a = 111;
        int b = 111;
        Set<Integer> set = new HashSet<>();
        set.add(a);
        show(set.add(b));
        show(set.size());
    }

    public static void setsFromLists() {
        int a = 112;
        int b = 112;
        Set<Integer> set = new HashSet<>(List.of(a, b));
        show(set.size());
    }

    public static void sortedSets() {
        int a = 121;
        int b = 122;
        TreeSet<Integer> set = new TreeSet<>();
        set.addAll(List.of(a, b));
        show(set.first());
        show(set.descendingSet().iterator().next());
    }

    public static void setsAsCollections() {
        int a = 131;
        int b = 132;
        Collection<Integer> set = new TreeSet<>();
        set.add(a);
        set.add(b);
        show(set.iterator().next());
    }

    public static void intersection() {
        String a = "K";
        String b = new String("K");
        Set<String> set = new LinkedHashSet<>(List.of(a, "L"));
        set.retainAll(List.of(b));
        show(set.size());
    }

    public static void bits() {
        int a = 3;
        int b = 9;
        BitSet bits = new BitSet();
        BitSet more = new BitSet();
        bits.set(a);
        more.set(b);
        bits.or(more);
        show(bits.nextSetBit(0));
        show(bits);
    }
}
