package lambdalines;

import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** A line that holds a statement and a lambda stands for the statement, unless a variable is the lambda's own. */
public class Main {
    static int weight = 3;
    static int seen;

    static int both(int one, int other, IntUnaryOperator change) {
        int changed = change.applyAsInt(one);
        return changed + change.applyAsInt(other);
    }

    static int depth(int n) {
        return n == 0 ? weight : both(n - 1, 0, k -> depth(k));              //@ ?nested --var k --occurrence first
    }

    public static void main(String[] args) {
        int floor = 2;                                                       //@ +kept -total
        List<Integer> marks = List.of(1, 2, 3);                              //@ +kept +total +whole
        long kept = marks.stream().filter(n -> n > floor).count();           //@ ?kept --var kept
        int start = 40;                                                      //@ +total -kept
        int total = marks.stream().reduce(start, (x, y) -> x + y);           //@ ?total --var total
        int offset = 100;                                                    //@ +whole
        seen = offset + (int) marks.stream().filter(n -> n > 1).count();     //@ ?whole

        int one = 1;                                                         //@ +first -last +every +sum
        int other = 2;                                                       //@ -first +last +every +sum
        int step = 5;                                                        //@ -first -last -every +sum
        int sum = both(one, other, n -> n + step); //@ ?first --var n --occurrence 1 ?last --var n ?every --var n --occurrence all ?sum --occurrence 1

        int base = 7;                                                        //@ +later +call
        IntSupplier later = () -> base * seen;                               //@ ?later --var later ?call --occurrence 2
        seen = 8;                                                            //@ -later +call
        int called = later.getAsInt();                                       //@ -later +call

        int factor = 4;                                                      //@ +chained
        int early = 6;                                                       //@ +chained
        int chained = IntStream.of(early, 1)
                .map(n -> n * factor)                                        //@ ?chained
                .sum();

        int bonus = 9;                                                       //@ +parallel
        seen = bonus + IntStream.range(0, 64).parallel().map(n -> n + 1).sum(); //@ ?parallel

        int levels = 2;                                                      //@ +nested
        System.out.println(kept + total + sum + called + chained + depth(levels));
    }
}
