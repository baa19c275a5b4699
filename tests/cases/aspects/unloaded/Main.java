package unloaded;

import java.io.IOException;

/** Declarations in classes that never load: an aspect that only softens, and a class that only names pointcuts. */
public class Main {
    static int seen;

    static int parse(int size) throws IOException {
        if (size > 3) {                                                         //@ +soft +fine
            throw new IOException();                                            //@ +soft -fine
        }
        return size;                                                            //@ -soft +fine
    }

    static void flush(int size) {
        if (size > 3) {                                                         //@ +whole
            throw new IOException();                                            //@ +whole
        }
    }                                                                           //@ -whole

    static void reject() throws IOException {
        throw new IllegalStateException();                                      //@ +passed
    }

    static void mark(int value) {
    }

    public static void main(String[] args) {
        int fine = parse(1);                                                    //@ +fine -soft ?fine --var fine
        int outcome = 0;
        int size = 4;                                                           //@ +soft +whole
        try {
            parse(size);                                                        //@ +soft -whole
        } catch (RuntimeException failure) {
            outcome = 1;                                                        //@ +soft ?soft
        }
        try {
            flush(size);                                                        //@ +whole
        } catch (RuntimeException failure) {
            outcome = 2;                                                        //@ +whole ?whole
        }
        try {
            reject();                                                           //@ +passed
        } catch (RuntimeException failure) {
            outcome = 3;                                                        //@ +passed ?passed
        }
        mark(5);                                                                //@ +named
        System.out.println(seen);                                               //@ ?named
    }
}
