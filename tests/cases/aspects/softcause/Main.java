package softcause;

/** The cause of a softened exception comes by way of the handler that caught it. */
public class Main {
    static void risky(String text) throws java.io.IOException {
        throw new java.io.IOException(text);                       //@ +cause +wrapped
    }

    public static void main(String[] args) {
        String text = "disk" + args.length;                        //@ +cause +wrapped
        Throwable kept = null;
        try {
            risky(text);                                           //@ +cause +wrapped
        } catch (org.aspectj.lang.SoftException soft) {            //@ +cause +wrapped
            Throwable cause = soft.getCause();                     //@ +cause
            System.out.println(cause.getMessage());                //@ ?cause
            kept = soft.getWrappedThrowable();                     //@ +wrapped
        }
        System.out.println(kept.getMessage());                     //@ ?wrapped
    }
}
