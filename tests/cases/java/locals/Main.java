package locals;

/** A read depends on the last write only, and each static is a location of its own. */
public class Main {
    static int left;
    static int right;

    public static void main(String[] args) {
        int a = 1;                                            //@ -sum
        int b = 2;                                            //@ +sum -stat
        int c = 3;                                            //@ -sum +stat
        a = 4;                                                //@ +sum
        a++;                                                  //@ +sum
        int sum = a + b;                                      //@ ?sum +sum -stat
        left = sum;                                           //@ -sum -stat
        left = c;                                             //@ +stat
        right = b;                                            //@ -stat
        int copy = left;                                      //@ ?stat

        int seed = 7;                                         //@ +chain
        int x = 0;                                            //@ -chain
        int y = x = seed;                                     //@ +chain
        long widened = y;                                     //@ +chain
        double halved = widened / 2.0;                        //@ +chain
        byte narrowed = (byte) halved;                        //@ ?chain
        System.out.println(copy + " " + x + " " + narrowed);  //@ -sum -stat -chain
    }
}
