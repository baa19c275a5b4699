package factorial;

/** Only observes, so a slice holds it under {@code --weaving all} alone. */
aspect Logging {                                                            // 12
    pointcut computing(int k): call(long Main.factorial(int)) && args(k);   // 13

    before(int k): computing(k) {                                           // 14
        System.out.println("computing " + k + "!");                         // 15
    }

    after(int k) returning (long product): computing(k) {                   // 16
        System.out.println(k + "! is " + product);                          // 17
    }
}
