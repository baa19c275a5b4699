package prying;

/** Private members, reached through the accessors of a privileged aspect and of inlined advice. */
public class Main {
    private int secret;
    private int other;
    private static int shared;

    private int scale(int value, int ignored) {
        return value * 2;                                                       //@ +call
    }

    int open() {
        return 0;                                                               //@ -get -call
    }

    int close() {
        return 0;                                                               //@ -inline
    }

    void reset(int value) {
    }

    public static void main(String[] args) {
        Main main = new Main();
        main.secret = 1;                                                        //@ +get +field -set
        main.other = 2;                                                         //@ -get -field
        int opened = main.open();                                               //@ +get ?get --var opened
        System.out.println(shared);                                             //@ ?call
        int fresh = 3;                                                          //@ +set
        main.reset(fresh);                                                      //@ +set
        System.out.println(main.secret);                                        //@ ?set
        int closed = main.close();                                              //@ +inline ?inline --var closed
    }
}
