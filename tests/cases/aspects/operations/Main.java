package operations;

/** Advice at calls, gets, sets, executions and handlers. */
public class Main {
    static int called, read, written, entered, made, caught;
    static long wide;
    int field;

    Main(int first, int second) {
    }

    static void take(int first, long second) {
    }

    int twice(int value) {                                                      //@ +enter
        value = 0;                                                              //@ -enter
        return value;                                                           //@ -enter
    }

    public static void main(String[] args) {
        int a = 1;                                                              //@ +call -wide -make
        long b = 2;                                                             //@ -call +wide
        take(a, b);                                                             //@ +call +wide -set
        int c = 3;                                                              //@ -make
        int d = 4;                                                              //@ +make
        Main main = new Main(c, d);                                             //@ +make +get +enter -call
        int e = 5;                                                              //@ +set +get
        main.field = e;                                                         //@ +set +get
        int copy = main.field;                                                  //@ +get -set +copy ?copy --var copy
        int f = 6;                                                              //@ +enter -get
        main.twice(f);                                                          //@ +enter -get
        int zero = 0;                                                           //@ +catch
        int unrelated = 7;                                                      //@ -catch
        try {
            int quotient = unrelated / zero;                                    //@ +catch
            unrelated = quotient;                                               //@ -catch
        } catch (ArithmeticException failure) {                                 //@ +catch
            unrelated = 8;                                                      //@ -catch
        }
        System.out.println(called);                                             //@ ?call
        System.out.println(wide);                                               //@ ?wide
        System.out.println(made);                                               //@ ?make
        System.out.println(written);                                            //@ ?set
        System.out.println(read);                                               //@ ?get
        System.out.println(entered);                                            //@ ?enter
        System.out.println(caught);                                             //@ ?catch
    }
}
