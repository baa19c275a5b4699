package loops;

/** Jumps are edges of the flow graph, and a loop's end decides nothing. */
public class Main {
    public static void main(String[] args) {
        int limit = 4;                                    //@ +sum -after
        int sum = 0;                                      //@ +sum
        int product = 1;                                  //@ -sum
        for (int i = 1; i <= limit; i++) {                //@ +sum -after
            sum += i;                                     //@ +sum
            product *= i;                                 //@ -sum
        }
        int total = sum;                                  //@ ?sum
        int after = 9;                                    //@ ?after +after

        int skipped = 1;                                  //@ +jumps
        int stop = 3;                                     //@ +jumps
        int count = 0;                                    //@ +jumps
        int noise = 0;                                    //@ -jumps
        for (int i = 0; i < 9; i++) {                     //@ +jumps
            noise++;                                      //@ -jumps
            if (i == skipped) {                           //@ +jumps
                continue;
            }
            if (i == stop) {                              //@ +jumps
                break;
            }
            count++;                                      //@ +jumps
        }
        int counted = count;                              //@ ?jumps

        int wanted = 3;                                   //@ +label
        int found = -1;                                   //@ -label
        rows:
        for (int row = 0; row < 3; row++) {               //@ +label
            for (int column = 0; column < 3; column++) {  //@ +label
                if (column > row) {                       //@ +label
                    continue rows;
                }
                if (row + column == wanted) {             //@ +label
                    found = row;                          //@ +label
                    break rows;
                }
                noise++;                                  //@ -label
            }
        }
        int row = found;                                  //@ ?label

        int bound = 0;                                    //@ -once
        int once = 0;                                     //@ +once
        do {
            once++;                                       //@ +once
        } while (once < bound);                           //@ -once
        int single = once;                                //@ ?once

        int kept = 6;                                     //@ +never
        while (bound > 0) {                               //@ -never
            kept = bound--;                               //@ -never
        }
        int unchanged = kept;                             //@ ?never
        System.out.println(total + " " + product + " " + after + " " + counted + " " + noise);
        System.out.println(row + " " + single + " " + unchanged);
    }
}
