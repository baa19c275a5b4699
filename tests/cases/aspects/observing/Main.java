package observing;

/** Advice that affects nothing is left out, unless `--weaving all` asks for it. */
public class Main {
    static int count;

    static int square(int value) {
        return value * value;                                                   //@ +effect +all +ahead
    }

    static void idle() {
    }

    public static void main(String[] args) {
        int side = 3;                                                           //@ +effect +all ?ahead --var side --forward ?reach --var side --forward --weaving all
        idle();                                                                 //@ -effect -all -ahead -reach
        int area = square(side);                                                //@ +effect +all +ahead +reach
        System.out.println(area);                                               //@ +ahead +reach ?effect ?all --weaving all ?data --deps data ?thin --deps thin
    }
}
