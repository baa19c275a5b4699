package crowded;

/** A line reads back what it has just written to the heap. */
public class Main {
    static int total;
    int field;

    public static void main(String[] args) {
        Main one = new Main();
        Main same = one;
        int a = 1;                                 //@ +instance -shared
        one.field = a; int x = same.field;
        System.out.println(x);                     //@ ?instance

        int b = 2;                                 //@ +shared -element
        total = b; int y = total;
        System.out.println(y);                     //@ ?shared

        int[] cells = new int[2];
        int c = 3;                                 //@ +element
        int d = 4;                                 //@ -element
        cells[0] = c; cells[1] = d; int z = cells[0];
        System.out.println(z);                     //@ ?element
    }
}
