package nested;

import java.util.function.IntSupplier;

/** Outer instances, captured locals and record components are fields like any other. */
public class Main {
    private int used;
    private int unused;

    class Inner {
        int read() {
            return used;                            //@ +inner
        }
    }

    record Point(int x, int y) {}

    public static void main(String[] args) {
        Main outer = new Main();                    //@ +inner
        Main stranger = new Main();                 //@ -inner
        Inner inner = outer.new Inner();            //@ +inner
        outer.used = 1;                             //@ +inner
        outer.unused = 2;                           //@ -inner
        stranger.used = 3;                          //@ -inner
        int read = inner.read();                    //@ ?inner

        int kept = args.length + 4;                 //@ +anonymous
        int printed = args.length + 5;              //@ -anonymous
        IntSupplier supplier = new IntSupplier() {  //@ +anonymous
            @Override
            public int getAsInt() {
                System.out.println(printed);        //@ -anonymous
                return kept;                        //@ +anonymous
            }
        };
        int supplied = supplier.getAsInt();         //@ ?anonymous

        int x = 6;                                  //@ -record +text
        int y = 7;                                  //@ +record +text
        Object point = new Point(x, y);             //@ +record +text
        if (point instanceof Point matched) {       //@ +record
            int component = matched.y();            //@ ?record
            System.out.println(component);
        }
        String text = point.toString();             //@ ?text
        System.out.println(read + " " + supplied + " " + text);
    }
}
