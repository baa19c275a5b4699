package controlflow;

/** `cflow` depends on the enclosing join point, and never on those that came and went before it. */
public class Main {
    static int below, owner, within, guarded;
    static boolean isOn;

    static void leaf() {
    }

    static void descend(int depth) {
        if (depth > 0) {                                                        //@ +below
            descend(depth - 1);                                                 //@ +below
        }
    }

    static void serve(String user, int session) {
        leaf();                                                                 //@ +bound
    }

    static void batch() {                                                       //@ +plain
        leaf();                                                                 //@ +plain
    }

    static void fail() {
        throw new IllegalStateException();                                      //@ -plain -outside
    }

    static void maybe(int level) {
        leaf();                                                                 //@ +guard
    }

    static int cost() {
        return 1;                                                               //@ +outside
    }

    public static void main(String[] args) {
        int earlier = 3;                                                        //@ -below
        descend(earlier);                                                       //@ -below
        int depth = 1;                                                          //@ +below
        descend(depth);                                                         //@ +below
        System.out.println(below);                                              //@ ?below
        serve("first", 1);                                                      //@ -bound
        String user = "second";                                                 //@ -bound
        int session = 2;                                                        //@ +bound
        serve(user, session);                                                   //@ +bound
        System.out.println(owner);                                              //@ ?bound
        try {
            fail();                                                             //@ -plain -outside
        } catch (IllegalStateException failure) {
            batch();                                                            //@ -plain -outside
        }
        batch();                                                                //@ +plain -outside
        System.out.println(within);                                             //@ ?plain
        int outside = cost();                                                   //@ +outside ?outside --var outside
        int high = 9;                                                           //@ +guard
        maybe(high);                                                            //@ +guard
        int low = 1;                                                            //@ -guard
        maybe(low);                                                             //@ -guard
        System.out.println(guarded);                                            //@ ?guard
    }
}
