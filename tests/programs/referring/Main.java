package referring;

import java.net.IDN;
import java.util.List;

/** Reaches a method with no model through a reference alone. */
public class Main {
    public static void main(String[] args) {
        System.out.println(List.of("a").stream().map(IDN::toASCII).toList());
    }
}
