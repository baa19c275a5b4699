package watched;

/** The library that the agent uses. */
public class Tally {
    static int letters;

    public static void count(String name) {
        if (name != null) {
            letters += name.length();
        }
    }
}
