package lambdas;

import java.util.function.Function;
import java.util.function.IntBinaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntSupplier;
import java.util.function.ToIntFunction;

/** Captured values and arguments stay apart in lambdas and in each kind of method reference. */
public class Main {
    final int value;

    Main(int value) {
        this.value = value;                                           //@ +bound +unbound
    }

    int value() {
        return value;                                                 //@ +bound +unbound
    }

    static int right(int left, int right) {
        return right;                                                 //@ +static
    }

    public static void main(String[] args) {
        int used = args.length + 1;                                   //@ +capture
        long printed = args.length + 2L;                              //@ -capture
        IntSupplier lambda = () -> {                                  //@ +capture
            System.out.println(printed);                              //@ -capture
            return used;                                              //@ +capture
        };
        int captured = lambda.getAsInt();                             //@ ?capture

        int left = 3;                                                 //@ -static +bound -unbound
        int right = 4;                                                //@ +static -bound +unbound
        IntBinaryOperator pick = Main::right;                         //@ +static
        int picked = pick.applyAsInt(left, right);                    //@ ?static

        Main receiver = new Main(left);                               //@ +bound -unbound
        IntSupplier bound = receiver::value;                          //@ +bound
        int fromBound = bound.getAsInt();                             //@ ?bound

        IntFunction<Main> make = Main::new;                           //@ +unbound
        ToIntFunction<Main> unbound = Main::value;                    //@ +unbound
        Main made = make.apply(right);                                //@ +unbound
        int fromUnbound = unbound.applyAsInt(made);                   //@ ?unbound

        int start = 5;                                                //@ +composed
        Function<Integer, Integer> doubled = n -> 2 * n;              //@ +composed
        Function<Integer, Integer> negated = n -> -n;                 //@ -composed
        Function<Integer, String> shown = doubled.andThen(String::valueOf);  //@ +composed
        int negative = negated.apply(start);                          //@ -composed
        String composed = shown.apply(start);                         //@ ?composed
        System.out.println(captured + " " + picked + " " + fromBound + " " + fromUnbound);
        System.out.println(negative + " " + composed);
    }
}
