package lengthy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;

/** Runs that are long enough to fill many chunks and to need collections. The arguments are a part and its turns. */
public class Main {
    static final class Cell {
        int value;
    }

    public static void main(String[] args) throws InterruptedException {
        int turns = Integer.parseInt(args[1]);
        switch (args[0]) {
            case "loop" -> loop(turns);
            case "churn" -> churn(turns);
            case "noise" -> noise(turns);
            case "hoard" -> hoard(turns);
            default -> crowd(turns);
        }
    }

    static int twice(int amount) {
        return 2 * amount;
    }

    static void loop(int turns) {
        int[] cells = new int[1000];
        int seed = 3;
        int idle = 0;
        int thirds = 0;
        for (int i = 0; i < turns; i++) {
            idle += i;
            if (i % 3 == 0) {
                thirds += twice(seed);
            }
            cells[i % cells.length] = thirds;
        }
        int last = cells[(turns - 1) % cells.length];
        System.out.println(last);
    }

    /** Branches that no compressor foresees. */
    static void noise(int turns) {
        long state = 1;
        for (int left = turns; left > 0; left -= state < 0 ? 1 : 0) {
            state = state * 6364136223846793005L + 1442695040888963407L;
        }
        System.out.println(state);
    }

    /** A few objects of the JDK live through the deaths of very many, on two threads. */
    static void churn(int turns) throws InterruptedException {
        int early = 1234;
        int other = 2345;
        List<StringBuilder> kept = new ArrayList<>();
        kept.add(new StringBuilder().append(early));
        kept.add(new StringBuilder().append(other));
        int captured = 3456;
        Cell cell = new Cell();
        cell.value = captured;
        Map<String, IntSupplier> later = new HashMap<>();
        later.put("cell", () -> cell.value);
        Thread helper = new Thread(() -> discard(turns));
        helper.start();
        discard(turns);
        helper.join();
        String survivor = kept.get(0).toString() + later.get("cell").getAsInt();
        System.out.println(survivor);
    }

    static void discard(int turns) {
        Map<String, String> recent = new HashMap<>();
        for (int turn = 0; turn < turns; turn++) {
            List<String> passing = new ArrayList<>();
            passing.add("item " + turn);
            recent.put("key", passing.iterator().next());
        }
    }

    /** Two arrays are met again after so many strings that their numbers have left the Java heap. */
    static void hoard(int size) {
        int[] marked = new int[1];
        int[] unmarked = new int[1];
        marked[0] = 5;
        unmarked[0] = 6;
        int[][] both = {marked, unmarked};
        List<String> held = new ArrayList<>(size);
        for (int at = 0; at < size; at++) {
            held.add(Integer.toString(at));
        }
        System.out.println(both[0][0] + held.get(0));
    }

    /** So many arrays live at once that some are sure to share an identity hash. */
    static void crowd(int size) {
        int[][] firsts = new int[size][];
        int[][] seconds = new int[size][];
        for (int at = 0; at < size; at++) {
            firsts[at] = new int[] {1};
        }
        for (int at = 0; at < size; at++) {
            seconds[at] = new int[] {2};
        }
        int sum = 0;
        for (int[] first : firsts) {
            sum += first[0];
        }
        System.out.println(sum);
    }
}
