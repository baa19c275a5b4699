package singletons;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** An object that the JDK gives to everyone carries nothing from one user to the next. */
public class Main {
    static Optional<String> find() {
        return Optional.empty();
    }

    public static void main(String[] args) {
        String unrelated = "x" + args.length;                            //@ -name -missing
        String first = find().orElseGet(() -> unrelated);                //@ -name -missing
        int number = 7;                                                  //@ +name
        System.out.println(find().orElseGet(() -> "n" + number));        //@ ?name

        String absent = null;                                            //@ +missing
        Optional<String> wrapped = Optional.ofNullable(absent);          //@ +missing
        System.out.println(wrapped.isPresent());                         //@ ?missing

        List<Integer> earlier = new ArrayList<>(List.of(2, 1));          //@ -least
        earlier.sort(Comparator.naturalOrder());                         //@ -least
        List<Integer> later = new ArrayList<>(List.of(4, 3));            //@ +least
        later.sort(Comparator.naturalOrder());                           //@ +least
        System.out.println(later.get(0));                                //@ ?least
    }
}
