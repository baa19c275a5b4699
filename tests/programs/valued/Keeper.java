package valued;

/** A test excludes {@code Foreign} from the trace. With an argument, the program fails at its end. */
public class Keeper {
    static class Cell {
        int held;
    }

    static class Foreign {
        static Cell kept;

        static void keep(Cell cell) {
            kept = cell;
        }

        static void change() {
            kept.held = 70;
            open = 7;
        }
    }

    static int open = 1;

    public static void main(String[] args) {
        Cell cell = new Cell();
        Foreign.keep(cell);
        cell.held = 2;
        Foreign.change();
        int seen = cell.held + open;
        System.out.println(seen);
        int divisor = seen % 11;
        System.out.println(args.length == 0 ? "" : 1 / divisor);
    }
}
