package streams;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A value that passes through the JDK's callbacks still leads back to its origin. */
public class Main {
    public static void main(String[] args) {
        int element = 5;                                              //@ +sum +joined +sorted
        int floor = args.length + 1;                                  //@ +sum -joined
        int factor = args.length + 3;                                 //@ +sum -joined
        List<Integer> numbers = List.of(1, element, 2);               //@ +sum +joined
        int sum = numbers.stream()                                    //@ +sum
            .filter(n -> n > floor)                                   //@ +sum -joined
            .mapToInt(n -> n * factor)                                //@ +sum -joined
            .sum();
        int total = sum;                                              //@ ?sum

        String separator = "-";                                       //@ +joined -sum
        String joined = numbers.stream().map(String::valueOf).collect(Collectors.joining(separator));  //@ ?joined

        int end = 4;                                                  //@ +effect
        int[] cell = new int[1];                                      //@ +effect
        IntStream.range(0, end).forEach(i -> {                        //@ +effect
            cell[0] += i;                                             //@ +effect -optional
        });
        int effect = cell[0];                                         //@ ?effect

        String word = "word";                                         //@ +optional -effect
        Optional<Integer> length = Optional.of(word).map(text -> {    //@ +optional
            return text.length();                                     //@ +optional
        });
        int present = length.get();                                   //@ ?optional

        List<Integer> sorted = new ArrayList<>(numbers);              //@ +sorted
        int sign = args.length - 1;                                   //@ +sorted
        sorted.sort((x, y) -> {                                       //@ +sorted
            return sign * (x - y);                                    //@ +sorted
        });
        int largest = sorted.get(0);                                  //@ ?sorted
        System.out.println(total + " " + joined + " " + effect + " " + present + " " + largest);
    }
}
