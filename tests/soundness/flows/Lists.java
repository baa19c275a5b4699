package flows;

import static flows.Main.show;

import java.util.AbstractList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedList;
import java.util.List;
import java.util.ListIterator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.Stack;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;

/** Lists, queues, their views and their iterators. */
public final class Lists {
    private static final class Pair extends AbstractList<String> {
        private final String both;

        Pair(String both) {
            this.both = both;
        }

        @Override
        public String get(int index) {
            return both;
        }

        @Override
        public int size() {
            return 2;
        }
    }

    private Lists() {}

    public static void elementsStayApart() {
        String a = "a";
        String b = "b"; // apart
        int at = 0;
        List<String> list = new ArrayList<>();
        list.add(a);
        list.add(b);
        show(list.get(at));
    }

    public static void boxesStayApart() {
        int a = 1100;
        int b = 2200; // apart
        List<Integer> list = new LinkedList<>();
        list.add(a);
        list.add(b);
        show(list.iterator().next());
    }

    public static void copiesStayApart() {
        String a = "c";
        String b = "d"; // apart
        List<String> list = List.of(a, b);
        List<String> copy = new ArrayList<>(list);
        show(copy.get(0));
        show(List.copyOf(copy).get(0));
    }

    public static void queuesStayApart() {
        String a = "e";
        String b = "f"; // apart
        Deque<String> deque = new ArrayDeque<>();
        deque.push(b);
        deque.push(a);
        show(deque.pop());
    }

    public static void positions() {
        int at = 1;
        int gone = 2;
        List<String> list = new ArrayList<>(List.of("g", "h", "i"));
        list.add(at, "j");
        list.remove(gone);
        show(list.get(1));
        show(list);
    }

    public static void removalByValue() {
        String a = "k";
        String gone = new String("k");
        List<String> list = new ArrayList<>(List.of(a, "l", "m"));
        list.remove(gone);
        show(list.get(0));
        show(list.size());
    }

    public static void subLists() {
        int from = 1;
        String a = "n";
        List<String> list = new ArrayList<>(List.of("o", "p", "q"));
        List<String> view = list.subList(from, 3);
        view.set(0, a);
        show(list.get(1));
        view.clear();
        show(list.size());
    }

    public static void wrappers() {
        String a = "r";
        List<String> list = new ArrayList<>();
        List<String> view = Collections.unmodifiableList(Collections.synchronizedList(list));
        list.add(a);
        show(view.get(0));
        show(view);
    }

    public static void listIterators() {
        int a = 31;
        int b = 32;
        List<Integer> list = new ArrayList<>(List.of(1, 2));
        ListIterator<Integer> cursor = list.listIterator();
        cursor.next();
        cursor.set(a);
        cursor.add(b);
        show(list.get(0));
        show(list.get(1));
        show(cursor.previous());
    }

    public static void sorting() {
        int a = 41;
        int b = 42;
        List<Integer> list = new ArrayList<>(List.of(b, a));
        Collections.sort(list);
        show(list.get(0));
    }

    public static void sortingByKey() {
        String a = "ss";
        String b = "ttt";
        List<String> list = new ArrayList<>(List.of(b, a));
        list.sort(Comparator.comparing(String::length));
        show(list.get(0));
    }

    public static void extremes() {
        int a = 51;
        int b = 52;
        List<Integer> list = List.of(a, b);
        show(Collections.max(list));
        show(Collections.min(list, (x, y) -> x - y));
    }

    public static void searching() {
        String a = "u";
        String wanted = new String("u");
        List<String> list = List.of("v", a);
        show(list.indexOf(wanted));
        show(list.contains(wanted));
        show(Collections.frequency(list, wanted));
    }

    public static void bulkRemoval() {
        int a = 61;
        int b = 61;
        List<Integer> list = new ArrayList<>(List.of(a, 62, 63));
        list.removeAll(Set.of(b));
        show(list.get(0));
        show(list.size());
    }

    public static void replacing() {
        int a = 71;
        int step = 3;
        List<Integer> list = new ArrayList<>(List.of(a));
        list.replaceAll(x -> x + step);
        show(list.get(0));
    }

    public static void filling() {
        String a = "w";
        String b = "x";
        List<String> list = new ArrayList<>(List.of("y", "yy"));
        Collections.fill(list, a);
        show(list.get(1));
        Collections.copy(list, List.of(b));
        show(list.get(0));
    }

    public static void shuffling() {
        long seed = 5L;
        int distance = 1;
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3, 4));
        Collections.rotate(list, distance);
        Collections.shuffle(list, new Random(seed));
        show(list.get(0));
    }

    public static void repeated() {
        int times = 2;
        String a = "A";
        List<String> list = Collections.nCopies(times, a);
        show(list.size());
        show(list.get(0));
    }

    public static void addingMany() {
        String a = "B";
        String b = "C";
        List<String> list = new ArrayList<>();
        Collections.addAll(list, a);
        list.addAll(Arrays.asList(b, "D"));
        show(list.get(0));
        show(list.get(1));
    }

    public static void priorities() {
        int a = 81;
        int b = 82;
        Queue<Integer> queue = new PriorityQueue<>();
        queue.add(b);
        queue.add(a);
        show(queue.poll());
    }

    public static void prioritiesFromAList() {
        int a = 83;
        int b = 84;
        Queue<Integer> queue = new PriorityQueue<>(List.of(a, b));
        show(queue.peek());
    }

    public static void nested() {
        int a = 91;
        List<List<Integer>> rows = new ArrayList<>();
        List<Integer> row = new ArrayList<>();
        rows.add(row);
        row.add(a);
        show(rows.get(0).get(0));
        show(rows);
        show(rows.hashCode());
    }

    public static void mutableElements() {
        String a = "E";
        List<StringBuilder> list = List.of(new StringBuilder());
        list.forEach(text -> text.append(a));
        show(list);
    }

    public static void toArrays() {
        String a = "F";
        List<String> list = List.of(a, "G");
        String[] given = new String[2];
        list.toArray(given);
        show(given[0]);
        show(list.toArray()[0]);
        show(list.toArray(String[]::new)[0]);
    }

    public static void legacy() {
        String a = "H";
        String b = "I";
        Stack<String> stack = new Stack<>();
        stack.push(a);
        stack.insertElementAt(b, 0);
        show(stack.peek());
        show(Collections.list(stack.elements()).get(0));
    }

    public static void draining() {
        String a = "J";
        BlockingQueue<String> queue = new LinkedBlockingQueue<>();
        queue.add(a);
        List<String> list = new ArrayList<>();
        queue.drainTo(list);
        show(list.get(0));
    }

    public static void bounded() {
        int capacity = 1;
        BlockingQueue<String> queue = new ArrayBlockingQueue<>(capacity);
        queue.offer("K");
        show(queue.offer("L"));
    }

    public static void methodReferences() {
        String a = "M";
        List<String> copy = new CopyOnWriteArrayList<>();
        List.of(a).forEach(copy::add);
        show(copy.get(0));
    }

    public static void subclass() {
        String a = "N";
        List<String> list = new Pair(a);
        show(list.iterator().next());
        show(new ArrayList<>(list).get(1));
        show(list);
    }

    public static void equality() {
        int a = 95;
        int b = 95;
        show(List.of(a).equals(new ArrayList<>(List.of(b))));
    }
}
