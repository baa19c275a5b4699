package loans;

import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

@RestController
class Desk {
    record Return(String reader, int daysLate) {}

    record Account(int loans, int fines) {}

    private final Loans loans;

    Desk(Loans loans) {
        this.loans = loans;
    }

    @PostMapping("/returns")
    @Transactional
    public void takeBack(@RequestBody Return book) {
        loans.save(new Loan(book.reader(), book.daysLate()));
    }

    @GetMapping("/readers/{reader}")
    public Account account(@PathVariable String reader) {
        var all = loans.findByReader(reader);
        return new Account(all.size(), all.stream().mapToInt(Loan::fine).sum());
    }
}
