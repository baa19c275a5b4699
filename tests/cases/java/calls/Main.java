package calls;

/** Each parameter has its own argument, each activation its own call, and `new` needs no argument. */
public class Main {
    static class Pair {
        final int left;
        final long right;

        Pair(int left, long right) {
            this.left = left;                     //@ -field -reference
            this.right = right;                   //@ +field -reference
        }
    }

    static int stored;

    static int second(long a, int b, double c) {  //@ +argument
        return b;                                 //@ +argument
    }

    static int twice(int value) {
        return 2 * value;                         //@ +context
    }

    static void store() {
        stored = 1;                               //@ +entry
    }

    static int last(int... values) {
        return values[values.length - 1];         //@ +varargs
    }

    public static void main(String[] args) {
        long a = 1;                               //@ -argument +field -reference
        int b = 2;                                //@ +argument -field -reference
        double c = 3;                             //@ -argument
        int result = second(a, b, c);             //@ ?argument

        int p = 4;                                //@ -context -varargs
        int q = 5;                                //@ +context +varargs
        int fromP = twice(p);                     //@ -context
        int fromQ = twice(q);                     //@ ?context
        int tail = last(p, q);                    //@ ?varargs

        int r = 6;                                //@ -part
        int s = 7;                                //@ +part
        int part = second(twice(r) + twice(r), s, 0); //@ ?part

        boolean wanted = true;                    //@ +entry
        if (wanted) {                             //@ +entry
            store();                              //@ +entry
        }
        int seen = stored;                        //@ ?entry

        Pair pair = new Pair(b, a);               //@ +field +reference
        long right = pair.right;                  //@ ?field
        boolean exists = pair != null;            //@ ?reference
        System.out.println(result + " " + fromP + " " + fromQ + " " + tail + " " + seen + " " + right + " " + exists);
    }
}
