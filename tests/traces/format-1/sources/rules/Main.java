package rules;

import java.awt.Point;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** Each method runs code to which one group of the probe plan's rules applies. */
public class Main {
    static class Cell {
        int value;
        Cell next;

        Cell(int value) {
            this.value = value;
        }

        Cell(boolean large) {
            this(large ? 100 : 1);
        }

        int read() {
            return value;
        }

        @Override
        public String toString() {
            return "cell " + value;
        }
    }

    static class Cells extends ArrayList<Cell> {
        Cells(Cell first) {
            super(List.of(first));
        }
    }

    static class Sheep implements Cloneable {
        int age = 3;

        Sheep copy() throws CloneNotSupportedException {
            return (Sheep) clone();
        }
    }

    static class Table {
        static final int[] SQUARES = {0, 1, 4, 9};
    }

    class Inner {
        int outer() {
            return seed;
        }
    }

    int seed = 2;

    static int indexes(int[] numbers, int start) {
        int sum = 0;
        for (int i = start; i < 3; i++) {
            numbers[2 * i + 1] = numbers[i - start] + i;
            sum += numbers[i / 2];
        }
        int deep = numbers[start + start + start + start + start + start + start];
        int deeper = numbers[start + start + start + start + start + start + start + start];
        int[][] grid = new int[2][3];
        grid[start][sum > 0 ? 2 : start] = deep;
        return grid[1][2] + deeper + Table.SQUARES[start];
    }

    static int localInHandler(int[] numbers, int divisor) {
        int position = 0;
        try {
            position = numbers.length - 1;
            position = 4 / divisor;
        } catch (ArithmeticException e) {
            return numbers[position];
        }
        return 0;
    }

    static int objects(Cell first, Object second) throws Exception {
        Cell current = first;
        current.next = (Cell) second;
        int sum = current.value;
        for (; current != null; current = current.next) {
            sum += current.read();
        }
        Cell cast = (Cell) (Object) new Cell(true);
        Point point = new Point(1, 2);
        point.x = cast.value;
        Sheep sheep = new Sheep();
        Sheep twin = sheep.copy();
        twin.age = 7;
        return sum + point.x + sheep.age;
    }

    /** The unused variables push {@code late} past slot 127, where an object is recorded at each load. */
    static int highSlot(Cell cell) {
        long a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6, b7;
        long c0, c1, c2, c3, c4, c5, c6, c7, d0, d1, d2, d3, d4, d5, d6, d7;
        long e0, e1, e2, e3, e4, e5, e6, e7, f0, f1, f2, f3, f4, f5, f6, f7;
        long g0, g1, g2, g3, g4, g5, g6, g7, h0, h1, h2, h3, h4, h5, h6, h7;
        Cell late = cell;
        return late.value + late.value;
    }

    static int switches(int key) {
        switch (key) {
            case 1: return 10;
            case 2: return 20;
            case 3: return 30;
            default: break;
        }
        switch (key) {
            case -500: return 40;
            case 100_000: return 50;
            case Integer.MIN_VALUE: return 60;
            default: return 0;
        }
    }

    static int loopWithoutBranch(int[] numbers) {
        int count = 0;
        try {
            while (true) {
                numbers[count++]++;
            }
        } catch (ArrayIndexOutOfBoundsException e) {
            return count;
        }
    }

    static int leafCalls(String text, Object other) {
        int larger = Math.max(text.length(), Integer.parseInt("2"));
        assert larger > 0;
        boolean same = text.equals(other) || other.getClass() == Cell.class;
        String joined = text + larger + same;
        return joined.length() + (int) StrictMath.sqrt(larger);
    }

    static String builders(Cell cell) {
        String chained = new StringBuilder().append(cell.value).append('!').toString();
        StringBuilder kept = new StringBuilder(chained);
        kept.append(cell);
        StringBuffer passed = new StringBuffer("x");
        kept.append(passed);
        return kept.toString();
    }

    static int untracedCalls(int[] numbers, Cell first, Cell second) {
        int[] copy = new int[4];
        System.arraycopy(numbers, first.value, copy, 1, 2);
        Arrays.fill(copy, 3, 4, second.value);
        List<Cell> list = Arrays.asList(first, second);
        Cell[] listed = list.toArray(new Cell[3]);
        Cells cells = new Cells(listed[1]);
        String text = String.format("%s %s", first, null);
        return copy[1] + cells.get(0).value + text.length();
    }

    static int callbacks(Cell first, Cell second) {
        List<IntSupplier> suppliers = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            int captured = i * 5;
            String label = "n" + i;
            suppliers.add(() -> captured + label.length() + first.value);
        }
        List<Cell> cells = new ArrayList<>(List.of(second, first));
        cells.sort((left, right) -> left.value - right.value);
        Supplier<Main> maker = Main::new;
        Main made = maker.get();
        int mapped = cells.stream().map(cell -> cell.next).filter(cell -> cell != null).mapToInt(Cell::read).sum();
        return suppliers.get(1).getAsInt() + mapped + made.new Inner().outer();
    }

    public static void main(String[] args) throws Exception {
        int[] numbers = {1, 2, 3, 4, 5, 6, 7, 8, 9};
        Cell first = new Cell(false);
        Cell second = new Cell(4);
        System.out.println(indexes(numbers, 1));
        System.out.println(localInHandler(numbers, 0));
        System.out.println(objects(first, second));
        System.out.println(highSlot(second));
        System.out.println(switches(2) + switches(-500) + switches(100_000) + switches(Integer.MIN_VALUE));
        System.out.println(loopWithoutBranch(numbers));
        System.out.println(leafCalls("abc", first));
        System.out.println(builders(first));
        System.out.println(untracedCalls(numbers, first, second));
        System.out.println(callbacks(first, second));
    }
}
