package relinked;

/** The version that {@code relinked.Main} is run against. */
public class Library {
    private static int hidden;

    abstract static class MadeAbstract {}
}
