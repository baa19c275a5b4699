package unthrown;

/** The rest of a `try` block, and what its handler would have written, depend on the throws that were skipped. */
public class Main {
    static int checks;

    static void check(int amount, int limit, boolean isLogged) {
        if (isLogged) {                         //@ -went -flag
            checks++;
        }
        if (amount < 0) {                       //@ -went -flag
            throw new IllegalArgumentException();
        }
        if (amount > limit) {                   //@ +went +flag -after
            throw new IllegalStateException();
        }
    }

    public static void main(String[] args) {
        int limit = 1000;                       //@ +went +flag -after
        boolean isLogged = false;               //@ -went -flag
        boolean isRefused = false;
        try {
            check(500, limit, isLogged);
            System.out.println("went on");      //@ ?went --deps potential
        } catch (IllegalStateException e) {
            isRefused = true;
        }
        System.out.println(isRefused);          //@ ?flag --deps potential
        System.out.println("after");            //@ ?after --deps potential
    }
}
