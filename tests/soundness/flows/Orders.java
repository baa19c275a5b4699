package flows;

import static flows.Main.show;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Keys decide the order and the number of a hash table's elements, also of those that they are not the keys of. */
public final class Orders {
    private Orders() {}

    public static void firstOfASet() {
        int a = 1001;
        int b = 1002;
        Set<Integer> set = new HashSet<>();
        set.add(a);
        set.add(b);
        show(set.iterator().next());
    }

    public static void firstOfACopiedSet() {
        int a = 1001;
        int b = 1002;
        show(new HashSet<>(List.of(a, b)).toArray()[0]);
    }

    public static void firstOfAFilledSet() {
        int a = 1001;
        int b = 1002;
        Set<Integer> set = new HashSet<>();
        Collections.addAll(set, a, b);
        show(Collections.unmodifiableSet(set).stream().findFirst().get());
    }

    public static void firstValueOfAMap() {
        int a = 1001;
        int b = 1002;
        String first = "l";
        Map<Integer, String> map = new HashMap<>();
        map.put(a, first);
        map.put(b, "m");
        show(map.values().iterator().next());
    }

    public static void firstKeyLeavesTheValuesApart() {
        int a = 1001;
        String value = "n"; // apart
        Map<Integer, String> map = new HashMap<>();
        map.put(a, value);
        show(map.keySet().iterator().next());
    }

    public static void secondOfALinkedSet() {
        int a = 1001;
        int b = 1001;
        Set<Integer> set = new LinkedHashSet<>();
        set.add(a);
        set.add(b);
        set.add(5);
        show(set.stream().skip(1).findFirst());
    }

    public static void sizeOfAListFromASet() {
        int a = 1003;
        int b = 1003;
        Set<Integer> set = new LinkedHashSet<>();
        set.add(a);
        set.add(b);
        show(new ArrayList<>(set).size());
    }

    public static void lengthOfAnArrayFromASet() {
        int a = 1004;
        int b = 1004;
        show(Set.copyOf(List.of(a, b)).toArray().length);
    }
}
