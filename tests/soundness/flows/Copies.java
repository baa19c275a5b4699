package flows;

import static flows.Main.show;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/** Arrays, and copies of arrays and objects. */
public final class Copies {
    private static final class Cell implements Cloneable {
        int first;
        int second;

        @Override
        public Cell clone() throws CloneNotSupportedException {
            return (Cell) super.clone();
        }
    }

    private Copies() {}

    public static void arraycopy() {
        int a = 11;
        int b = 12; // apart
        int[] from = {a, b};
        int[] to = new int[2];
        System.arraycopy(from, 0, to, 0, 2);
        show(to[0]);
    }

    public static void toArrayStaysApart() {
        String a = "i";
        String b = "j"; // apart
        List<String> list = new ArrayList<>();
        list.add(a);
        list.add(b);
        show(list.toArray(new String[0])[0]);
    }

    public static void toArrayPastANull() {
        String a = "k";
        List<String> list = new ArrayList<>();
        list.add(null);
        list.add(a);
        show(list.toArray()[1]);
    }

    public static void arraycopyOffsets() {
        int start = 1;
        int length = 2;
        int[] numbers = {1, 2, 3, 4, 5};
        System.arraycopy(numbers, start, numbers, 0, length);
        show(numbers[1]);
    }

    public static void arrayClones() {
        String a = "a";
        String b = "b"; // apart
        String[] texts = {a, b};
        show(texts.clone()[0]);
        show(Arrays.copyOf(texts, 3)[0]);
    }

    public static void ranges() {
        int from = 1;
        int length = 2;
        long[] numbers = {21, 22, 23};
        show(Arrays.copyOfRange(numbers, from, 3)[0]);
        show(Arrays.copyOf(numbers, length).length);
    }

    public static void objectClones() throws Exception {
        int a = 31;
        int b = 32; // apart
        Cell cell = new Cell();
        cell.first = a;
        cell.second = b;
        show(cell.clone().first);
    }

    public static void collectionClones() {
        String a = "c";
        ArrayList<String> list = new ArrayList<>(List.of(a));
        show(((List<?>) list.clone()).get(0));
    }

    public static void filling() {
        int a = 41;
        int to = 2;
        int[] numbers = new int[4];
        Arrays.fill(numbers, 0, to, a);
        show(numbers[1]);
    }

    public static void fillingWithObjects() {
        String a = "d";
        StringBuilder text = new StringBuilder();
        Object[] slots = new Object[2];
        Arrays.fill(slots, text);
        text.append(a);
        show(slots[1]);
        show(Arrays.toString(slots));
    }

    public static void generating() {
        int step = 51;
        int[] numbers = new int[2];
        Arrays.setAll(numbers, index -> index + step);
        show(numbers[1]);
    }

    public static void sorting() {
        int a = 61;
        int b = 62;
        int[] numbers = {b, a};
        Arrays.sort(numbers);
        show(numbers[0]);
        show(Arrays.binarySearch(numbers, 62));
    }

    public static void sortingObjects() {
        int a = 71;
        int b = 72;
        Cell[] cells = {new Cell(), new Cell()};
        cells[0].first = b;
        cells[1].first = a;
        Arrays.sort(cells, Comparator.comparingInt(cell -> cell.first));
        show(cells[0].first);
    }

    public static void listViews() {
        String a = "e";
        String b = "f";
        String[] texts = new String[2];
        List<String> view = Arrays.asList(texts);
        texts[0] = a;
        show(view.get(0));
        view.set(1, b);
        show(texts[1]);
    }

    public static void listViewsStayApart() {
        String a = "g";
        String b = "h"; // apart
        show(Arrays.asList(a, b).get(0));
    }

    public static void deepReads() {
        int a = 81;
        int[][] rows = {{0}, {0}};
        rows[1][0] = a;
        show(Arrays.deepToString(rows));
        show(Arrays.equals(rows[0], rows[1]));
        show(Arrays.hashCode(rows[1]));
    }

    public static void arraysAsElements() {
        int a = 91;
        int[] numbers = new int[1];
        List<int[]> list = new ArrayList<>();
        list.add(numbers);
        numbers[0] = a;
        show(list.get(0)[0]);
        show(list.stream().flatMapToInt(Arrays::stream).sum());
    }

    public static void reflectiveArrays() {
        int a = 101;
        int length = 2;
        Object numbers = Array.newInstance(int.class, length);
        Array.setInt(numbers, 0, a);
        show(((int[]) numbers)[0]);
        show(Array.get(numbers, 0));
        show(Array.getLength(numbers));
    }
}
