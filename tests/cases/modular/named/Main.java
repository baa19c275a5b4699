package named;

import java.util.function.IntSupplier;
import java.util.logging.Level;

/** Runs in a named module. */
public class Main {
    private int count;

    public static void main(String[] args) {
        Main counter = new Main();
        counter.count = Level.INFO.intValue();             //@ +count
        String module = Main.class.getModule().getName();  //@ -count
        IntSupplier next = () -> counter.count + 1;        //@ +count
        System.out.println(module.length());
        System.out.println(next.getAsInt());               //@ ?count
    }
}
