package records;

/** A record's components stay apart, and its generated methods read them all. */
public class Main {
    record Range(int low, int high) {
        Range {
            low = Math.max(low, 0);                      //@ +low -high
        }
    }

    record Named(String name, Range range) {}

    public static void main(String[] args) {
        int a = 3;                                       //@ +low -high +text +same
        int b = 8;                                       //@ -low +high +text +same
        String name = "small";                           //@ -low -high +text -same
        Named named = new Named(name, new Range(a, b));  //@ +low +high +text
        int low = named.range().low();                   //@ ?low
        int high = named.range().high();                 //@ ?high
        String text = named.toString();                  //@ ?text
        Range other = new Range(3, 8);                   //@ +same -text
        boolean same = named.range().equals(other);      //@ ?same
        System.out.println(low + " " + high + " " + text + " " + same);
    }
}
