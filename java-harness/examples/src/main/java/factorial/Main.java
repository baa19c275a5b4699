package factorial;

/**
 * After Mohapatra, Sahu, Kumar and Mall (2008), Figure 2. A trailing number is the
 * statement's number there, so that a slice can be compared with their Figure 7.
 */
public class Main {
    private static int n;

    public static void main(String[] args) {                    // 1
        n = args.length > 0 ? Integer.parseInt(args[0]) : 4;    // 2
        System.out.println("factorial = " + factorial(n));      // 3
    }

    static long factorial(int k) {                              // 4
        long p;
        if (k > 0) {                                            // 5
            p = 1;                                              // 6
            while (k > 0) {                                     // 7
                p *= k;                                         // 8
                k -= 1;                                         // 9
            }
        } else {
            p = 1;                                              // 10
        }
        return p;                                               // 11
    }
}
