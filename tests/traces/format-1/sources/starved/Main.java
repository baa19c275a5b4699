package starved;

/** Uses arrays while the heap is full, when the agent has no memory to number them. */
public class Main {
    static Object[] hoard;

    static void fill(int size) {
        try {
            while (true) {
                Object[] link = new Object[size];
                link[0] = hoard;
                hoard = link;
            }
        } catch (OutOfMemoryError e) {
            return;
        }
    }

    public static void main(String[] args) {
        int before = 20;
        // Only the outer array gets its number here.
        int[][] rows = new int[3][1];
        for (int size = 1 << 16; size > 0; size /= 4) {
            fill(size);
        }
        rows[1][0] = before;
        int read = rows[1][0];
        hoard = null;
        System.out.println(before + 1);
        System.out.println(read);
    }
}
