package matched;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A group is a piece of the matcher's input, so a thin slice keeps that. */
public class Main {
    public static void main(String[] args) {
        String query = "quantity=3";                                     //@ +value
        Matcher matcher = Pattern.compile("(\\w+)=(\\d+)").matcher(query);
        matcher.find();
        String value = matcher.group(2);                                 //@ +value
        System.out.println(value);                                       //@ ?value --deps thin
    }
}
