package loaders;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.IntUnaryOperator;

/** Two loaders hold classes of one name, each with statics of its own. */
public class Main {
    public static class Total implements IntUnaryOperator {
        static int sum;

        @Override
        public int applyAsInt(int amount) {
            sum += amount;                         //@ +first +second
            return sum;
        }
    }

    static class Isolated extends ClassLoader {
        IntUnaryOperator total() throws IOException, ReflectiveOperationException {
            try (InputStream file = Main.class.getResourceAsStream("Main$Total.class")) {
                byte[] bytes = file.readAllBytes();
                return (IntUnaryOperator) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        IntUnaryOperator first = new Isolated().total();
        IntUnaryOperator second = new Isolated().total();
        int a = 1;                                 //@ +first -second
        int b = 2;                                 //@ -first +second
        first.applyAsInt(a);                       //@ +first -second
        second.applyAsInt(b);                      //@ -first +second
        Total.sum = 4;                             //@ -first -second
        System.out.println(first.applyAsInt(0));   //@ ?first
        System.out.println(second.applyAsInt(0));  //@ ?second
    }
}
