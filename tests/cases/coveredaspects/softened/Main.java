package softened;

/** JaCoCo puts probes into the handler that the weaver has made for a softened exception. */
public class Main {
    static void load(int size) throws java.io.IOException {
        throw new java.io.IOException("large");     //@ +outcome
    }

    public static void main(String[] args) {
        int outcome = 0;
        try {
            load(5);
        } catch (org.aspectj.lang.SoftException e) {
            outcome = 1;
        }
        System.out.println(outcome);                //@ ?outcome
    }
}
