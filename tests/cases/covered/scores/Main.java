package scores;

import java.util.List;

/** JaCoCo adds probes to each of these branches, and a method to the class and to the interface. */
public class Main {
    interface Bonus {
        default int on(int score) {
            return score / 10;                     //@ +total -misses
        }
    }

    public static void main(String[] args) {
        Bonus bonus = new Bonus() {};              //@ +total -misses
        int total = 0;                             //@ +total -misses
        int misses = 0;                            //@ -total +misses
        for (int score : List.of(40, 0, 25)) {     //@ +total +misses
            if (score == 0) {                      //@ +total +misses
                misses++;                          //@ -total +misses
            } else {
                total += score + bonus.on(score);  //@ +total -misses
            }
        }
        System.out.println(total);                 //@ ?total
        System.out.println(misses);                //@ ?misses
    }
}
